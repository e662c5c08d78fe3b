// Two overlapping bold ranges meet. The "c" loses its bold, but no change event says so.

import assert from "node:assert/strict";
import * as Y from "yjs";

const [left, right] = [new Y.Doc(), new Y.Doc()];
left.clientID = 2;
right.clientID = 1;
const text = left.getText("t");
text.insert(0, "abc");
Y.applyUpdate(right, Y.encodeStateAsUpdate(left));
text.format(1, 2, { bold: true });
right.getText("t").format(0, 2, { bold: true });

const copy = new Y.Doc().getText("t");
copy.applyDelta(text.toDelta());
text.observe((event) => copy.applyDelta(event.delta));
Y.applyUpdate(left, Y.encodeStateAsUpdate(right));

assert.deepEqual(copy.toDelta(), text.toDelta());
