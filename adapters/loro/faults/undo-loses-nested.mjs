// One writer replaces a nested list, undoes that, redoes it and undoes it again. The next undo then removes too much.

import assert from "node:assert/strict";
import { LoroDoc, LoroList, LoroMap, UndoManager } from "loro-crdt";

const doc = new LoroDoc();
const history = new UndoManager(doc, { mergeInterval: 0 });
const root = doc.getMap("root");

const list = root.setContainer("list", new LoroList());
doc.commit();
const map = list.insertContainer(0, new LoroMap());
doc.commit();
map.setContainer("inner", new LoroList());
doc.commit();
root.setContainer("list", new LoroList());
doc.commit();

history.undo();
history.redo();
history.undo();
console.log("before the last undo:", JSON.stringify(root.toJSON()));
history.undo();

assert.deepEqual(root.toJSON(), { list: [{}] });
