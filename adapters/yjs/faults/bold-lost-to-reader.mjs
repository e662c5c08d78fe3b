// One writer makes "a" bold, undoes that, and makes it bold again. A peer that only listens to events gets the last
// two updates in the wrong order. When the writer merges that peer, the bold is gone.

import assert from "node:assert/strict";
import * as Y from "yjs";

const [writer, reader] = [new Y.Doc(), new Y.Doc()];
const text = writer.getText("t");
reader.getText("t").observe((event) => event.delta);
text.insert(0, "a");
const history = new Y.UndoManager(text, { captureTimeout: 0 });
text.format(0, 1, { bold: true });
Y.applyUpdate(reader, Y.encodeStateAsUpdate(writer));

const updates = [];
writer.on("update", (update) => updates.push(update));
history.undo();
text.format(0, 1, { bold: true });
for (const update of updates.toReversed()) Y.applyUpdate(reader, update);
Y.applyUpdate(writer, Y.encodeStateAsUpdate(reader));

assert.deepEqual(text.toDelta(), [{ insert: "a", attributes: { bold: true } }]);
