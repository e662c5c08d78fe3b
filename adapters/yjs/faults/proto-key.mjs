// `get` gives the value of the key "__proto__", but `toJSON` leaves the key out.

import assert from "node:assert/strict";
import * as Y from "yjs";

const map = new Y.Doc().getMap("m");
map.set("__proto__", 1);

console.log("get:", map.get("__proto__"));
assert.deepEqual(Object.keys(map.toJSON()), ["__proto__"]);
