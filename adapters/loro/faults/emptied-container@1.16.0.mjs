// After an export and import of updates, `toJSON` leaves out a list that has been emptied.

import assert from "node:assert/strict";
import { LoroDoc } from "loro-crdt";

const doc = new LoroDoc();
doc.getList("l").insert(0, "a");
doc.getList("l").delete(0, 1);
doc.commit();

const loaded = new LoroDoc();
loaded.import(doc.export({ mode: "update" }));
assert.deepEqual(loaded.toJSON(), doc.toJSON());
