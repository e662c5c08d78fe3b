// One of two concurrent writes wins in memory, and the other once the document is saved and loaded.

import assert from "node:assert/strict";
import * as A from "@automerge/automerge";

const base = A.from({ map: {} }, "01");
let theirs = A.clone(base, "02");
theirs = A.change(theirs, (doc) => (doc.map.b = 2));
theirs = A.change(theirs, (doc) => (doc.map.a = 3));
const mine = A.change(base, (doc) => (doc.map.a = 1));
const merged = A.merge(mine, theirs);

assert.equal(merged.map.a, A.load(A.save(merged)).map.a);
