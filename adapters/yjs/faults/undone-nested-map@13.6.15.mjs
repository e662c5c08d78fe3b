// One transaction writes to a nested map and removes the map. After an undo, a peer lacks the key.

import assert from "node:assert/strict";
import * as Y from "yjs";

const doc = new Y.Doc();
const root = doc.getMap("m");
const nested = root.set("nested", new Y.Map());
nested.set("k", 1);

const history = new Y.UndoManager(root);
doc.transact(() => {
  nested.set("k", 2);
  root.delete("nested");
});
history.undo();

const peer = new Y.Doc();
Y.applyUpdate(peer, Y.encodeStateAsUpdate(doc));
assert.deepEqual(peer.getMap("m").toJSON(), root.toJSON());
