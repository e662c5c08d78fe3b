// Both sides add 1 and merge. An undo should then leave 1, but leaves 2.

import assert from "node:assert/strict";
import { LoroDoc, UndoManager } from "loro-crdt";

const [mine, theirs] = [new LoroDoc(), new LoroDoc()];
const history = new UndoManager(mine, { mergeInterval: 0 });
for (const doc of [mine, theirs]) {
  doc.getCounter("c").increment(1);
  doc.commit();
}
mine.import(theirs.export({ mode: "update" }));
history.undo();

assert.equal(mine.getCounter("c").value, 1);
