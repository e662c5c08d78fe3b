// One side replaces an element, which the other deletes after inserting behind it. The merge shows ["", "bc"].

import assert from "node:assert/strict";
import * as A from "@automerge/automerge";

const base = A.from({ list: ["a"] }, "01");
let theirs = A.clone(base, "02");
theirs = A.change(theirs, (doc) => doc.list.splice(1, 0, "b"));
theirs = A.change(theirs, (doc) => doc.list.splice(0, 1));
const mine = A.change(base, (doc) => (doc.list[0] = "c"));
const merged = A.merge(mine, theirs);

console.log("toJS:", A.toJS(merged).list);
assert.deepEqual([...merged.list], [...A.load(A.save(merged)).list]);
