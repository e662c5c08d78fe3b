// After a delete that changed nothing, a merge panics with PatchLogMismatch.

import assert from "node:assert/strict";
import * as A from "@automerge/automerge";

const base = A.from({ map: {} }, "02");
const idle = A.change(A.clone(base, "01"), (doc) => delete doc.map.a);

assert.doesNotThrow(() => A.merge(idle, A.clone(idle, "03")));
