// On "ab", one side links "a" and the other links "b". One link is lost, however often they exchange updates.

import assert from "node:assert/strict";
import * as Y from "yjs";

const [left, right] = [new Y.Doc(), new Y.Doc()];
left.clientID = 2;
right.clientID = 1;
left.getText("t").insert(0, "ab");
Y.applyUpdate(right, Y.encodeStateAsUpdate(left));

left.getText("t").format(0, 1, { link: "x" });
right.getText("t").format(1, 1, { link: "y" });
for (let round = 0; round < 3; round += 1) {
  Y.applyUpdate(left, Y.encodeStateAsUpdate(right));
  Y.applyUpdate(right, Y.encodeStateAsUpdate(left));
}

assert.deepEqual(left.getText("t").toDelta(), [
  { insert: "a", attributes: { link: "x" } },
  { insert: "b", attributes: { link: "y" } },
]);
