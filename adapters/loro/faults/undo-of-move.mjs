// Both sides move elements of a movable list, one of which was deleted and brought back. An undo then throws.

import assert from "node:assert/strict";
import { LoroDoc, UndoManager } from "loro-crdt";

function change(doc, edit) {
  edit(doc.getMovableList("list"));
  doc.commit();
}

const theirs = new LoroDoc();
theirs.setPeerId(1n);
change(theirs, (list) => list.insert(0, "b"));
const mine = theirs.fork();
mine.setPeerId(2n);
const [myHistory, theirHistory] = [mine, theirs].map((doc) => new UndoManager(doc, { mergeInterval: 0 }));

change(theirs, (list) => list.delete(0, 1));
theirHistory.undo();
change(mine, (list) => {
  list.insert(1, "e");
  list.insert(1, "f");
});
theirs.import(mine.export({ mode: "update" }));
change(theirs, (list) => {
  list.move(1, 2);
  list.move(1, 0);
});
change(mine, (list) => {
  list.move(1, 0);
  list.insert(0, "l");
});
mine.import(theirs.export({ mode: "update" }));

assert.doesNotThrow(() => myHistory.undo());
