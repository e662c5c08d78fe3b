// From a bold "a", one side deletes it and the other inserts "f" before it. The diff from the first to the second has no mark.

import assert from "node:assert/strict";
import * as A from "@automerge/automerge";

let base = A.from({ text: "a" }, "01");
base = A.change(base, (doc) => A.mark(doc, ["text"], { start: 0, end: 1, expand: "after" }, "bold", true));
const second = A.change(A.clone(base, "02"), (doc) => A.splice(doc, ["text"], 0, 0, "f"));
const first = A.change(base, (doc) => A.splice(doc, ["text"], 0, 1));
const [from, to] = [A.getHeads(first), A.getHeads(second)];
const patches = A.diff(A.merge(first, second), from, to);

console.log("marks of the second:", A.marks(second, ["text"]));
assert.match(JSON.stringify(patches), /bold/);
