// Two sides make overlapping ranges bold. The end of one range is not bold afterwards, however often they exchange updates.

import assert from "node:assert/strict";
import * as Y from "yjs";

const [left, right] = [new Y.Doc(), new Y.Doc()];
left.clientID = 2;
right.clientID = 1;
left.getText("t").insert(0, "abc");
Y.applyUpdate(right, Y.encodeStateAsUpdate(left));

left.getText("t").format(1, 2, { bold: true });
right.getText("t").format(0, 2, { bold: true });
for (let round = 0; round < 3; round += 1) {
  Y.applyUpdate(left, Y.encodeStateAsUpdate(right));
  Y.applyUpdate(right, Y.encodeStateAsUpdate(left));
}

assert.deepEqual(left.getText("t").toDelta(), [{ insert: "abc", attributes: { bold: true } }]);
