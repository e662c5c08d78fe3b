// A float without a fraction is stored as a 64-bit integer, so a large one comes back as 2⁶³ - 1.

import assert from "node:assert/strict";
import * as A from "@automerge/automerge";

assert.equal(A.from({ key: 1e20 }).key, 1e20);
