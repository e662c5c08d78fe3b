// Two counters are put under one key concurrently. After the merge, an increment does not show.

import assert from "node:assert/strict";
import * as A from "@automerge/automerge";

const mine = A.from({ key: new A.Counter(3) }, "01");
const theirs = A.from({ key: new A.Counter(4) }, "02");
const merged = A.change(A.merge(mine, theirs), (doc) => doc.key.increment(1));

console.log("toJS:", A.toJS(merged).key.value);
assert.equal(merged.key.value, A.load(A.save(merged)).key.value);
