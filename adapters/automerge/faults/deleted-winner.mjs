// One merge brings the deletion of a value, and a concurrent value that had lost to it. The deleted value still shows.

import assert from "node:assert/strict";
import * as A from "@automerge/automerge";

const winner = A.from({ k: 1 }, "02");
const loser = A.from({ k: 2 }, "01");
const deleter = A.change(A.clone(winner, "03"), (doc) => delete doc.k);
const merged = A.merge(winner, A.merge(deleter, loser));

console.log("toJS:", A.toJS(merged).k);
assert.equal(merged.k, A.load(A.save(merged)).k);
