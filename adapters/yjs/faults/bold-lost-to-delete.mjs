// One side types a bold "b" behind a bold "a", and the other deletes the "a". The "b" loses its bold.

import assert from "node:assert/strict";
import * as Y from "yjs";

const [left, right] = [new Y.Doc(), new Y.Doc()];
left.getText("t").insert(0, "a", { bold: true });
Y.applyUpdate(right, Y.encodeStateAsUpdate(left));

left.getText("t").insert(1, "b", { bold: true });
right.getText("t").delete(0, 1);
Y.applyUpdate(left, Y.encodeStateAsUpdate(right));

assert.deepEqual(left.getText("t").toDelta(), [{ insert: "b", attributes: { bold: true } }]);
