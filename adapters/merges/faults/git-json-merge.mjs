// Five merges that go wrong. Each test fails while its fault is there.

import assert from "node:assert/strict";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { merge } from "git-json-merge";

test("a change in a nested array is kept", () => {
  assert.deepEqual(merge({ a: [1, [2]], b: 3 }, { a: [1, [2]] }, { a: [1, [4]] }), { a: [1, [4]], b: 3 });
});

test("a deleted key called constructor stays deleted", () => {
  assert.deepEqual(merge({ constructor: 1, a: 2 }, { constructor: 1 }, {}), { a: 2 });
});

test("an array can become a map", () => {
  const merged = merge({ a: { b: [1] }, c: [] }, { a: { b: [1] }, c: [2] }, { a: { b: {} }, c: [2] });
  assert.deepEqual(merged, { a: { b: {} }, c: [] });
});

test("a map can be deleted while the other side edits it", () => {
  assert.doesNotThrow(() => merge({}, { c: { a: [] } }, { c: { a: [1], c: 2 } }));
});

test("deleting an empty map from an array ends", () => {
  const sides = [{ a: [1, []] }, { a: [1, {}, []] }, { a: [1, {}, []] }];
  assert.doesNotThrow(() => runInNewContext("merge(...sides)", { merge, sides }, { timeout: 500 }));
});
