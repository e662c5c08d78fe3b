// One side deletes a line, and the other inserts one before it. The deleted line is back, with no conflict.

import assert from "node:assert/strict";
import threeWayMerge from "three-way-merge";

const merged = threeWayMerge.default("b\n", "a\nb\n", "c\na\nb\n");

assert.ok(merged.conflict || merged.joinedResults() === "c\nb\n", JSON.stringify(merged.joinedResults()));
