// Three changes to one key are all undone, and the key is gone. There is only one writer.

import assert from "node:assert/strict";
import * as Y from "yjs";

const map = new Y.Doc().getMap("m");
map.set("a", 1);
const history = new Y.UndoManager(map, { captureTimeout: 0 });

map.delete("a");
map.set("a", 2);
history.undo();
map.set("a", 3);
history.undo();
history.undo();

assert.deepEqual(map.toJSON(), { a: 1 });
