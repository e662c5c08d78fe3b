// The path of a change event has the wrong index, if elements before it were inserted together.

import assert from "node:assert/strict";
import * as Y from "yjs";

const list = new Y.Doc().getArray("l");
list.insert(0, [1, 2, new Y.Map()]);
let path;
list.observeDeep(([event]) => (path = event.path));
list.get(2).set("k", 1);

assert.deepEqual(path, [2]);
