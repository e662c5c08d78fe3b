// Three sides replace one element with a string. The diff from one side to the merge of the other two leaves the string empty.

import assert from "node:assert/strict";
import * as A from "@automerge/automerge";

function replace(doc, value) {
  return A.change(doc, ({ list }) => (list[0] = value));
}

const base = A.from({ list: ["a"] }, "03");
const first = replace(A.clone(base, "01"), "b");
const second = replace(A.clone(base, "02"), "c");
const merged = A.merge(replace(base, "d"), first);
const [from, to] = [A.getHeads(second), A.getHeads(merged)];
const all = A.merge(merged, second);

console.log("from", A.view(all, from).list, "to", A.view(all, to).list);
assert.match(JSON.stringify(A.diff(all, from, to)), /"value":"d"/);
