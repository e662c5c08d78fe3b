// Our transcription of the merge of Peepul's enable-wins flag, as arXiv 2502.19967 describes it. Peepul itself is not run.
// Each enable is followed by a disable that has seen it, and yet the flag ends up on.

import assert from "node:assert/strict";

function enable({ enables }) {
  return { enables: enables + 1, on: true };
}

function disable({ enables }) {
  return { enables, on: false };
}

function merge(base, mine, theirs) {
  const newlyOn = [mine, theirs].some((side) => side.on && side.enables > base.enables);
  return { enables: mine.enables + theirs.enables - base.enables, on: (mine.on && theirs.on) || newlyOn };
}

const start = { enables: 0, on: false };
const enabled = enable(start);
const first = merge(start, disable(enable(start)), enabled);
const second = merge(enabled, first, disable(enabled));

assert.equal(second.on, false);
