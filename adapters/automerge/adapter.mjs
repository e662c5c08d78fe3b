// revcheck's adapter for Automerge 2 and 3: revcheck laws -- node adapter.mjs

import { createInterface } from "node:readline";
import * as A from "@automerge/automerge";

/** @typedef {{do: string, rev: number, child: number, other: number, actor: number, data: string, op: any[]}} Request */

// Automerge 2 has a class for text. In Automerge 3 every string is text.
const { Text } = /** @type {any} */ (A);

/** @type {Record<string, () => unknown>} */
const EMPTY = {
  map: () => ({}),
  list: () => [],
  text: () => (Text ? new Text() : ""),
  counter: () => new A.Counter(0),
  own: () => ({}),
};

/** Each operation changes the field `v` of a document.
 * @type {Record<string, Record<string, (doc: any, ...operands: any[]) => unknown>>} */
const OPERATIONS = {
  map: {
    set: (doc, key, value) => (doc.v[key] = value),
    delete: (doc, key) => delete doc.v[key],
  },
  list: {
    insert: (doc, at, value) => doc.v.splice(at, 0, value),
    delete: (doc, at) => doc.v.splice(at, 1),
    set: (doc, at, value) => (doc.v[at] = value),
  },
  text: {
    insert: (doc, at, text) => (Text ? doc.v.insertAt(at, text) : A.splice(doc, ["v"], at, 0, text)),
    delete: (doc, at) => (Text ? doc.v.deleteAt(at) : A.splice(doc, ["v"], at, 1)),
  },
  counter: { add: (doc, n) => doc.v.increment(n) },
  // One key that holds a counter, a plain number or nothing, so that counters can conflict.
  own: {
    "put-counter": (doc, n) => (doc.v.key = new A.Counter(n)),
    "put-number": (doc, n) => (doc.v.key = n),
    increment: (doc) => doc.v.key?.increment?.(1),
    delete: (doc) => delete doc.v.key,
  },
};

/** @type {Map<number, A.Doc<any>>} */
const docs = new Map();
let data = "";

// A change's time goes into its hash. A fixed time makes a history repeat exactly.
/** @type {(doc: A.Doc<any>, edit: (doc: any) => unknown) => A.Doc<any>} */
const change = (doc, edit) => A.change(doc, { time: 0 }, (draft) => void edit(draft));

/** @param {Request} request @returns {unknown} the value, for `read` */
function perform({ do: verb, rev, child, other, actor, data: kind, op }) {
  const doc = docs.get(rev);
  const options = { actor: actor?.toString(16).padStart(8, "0") };
  if (verb === "new") {
    const old = [...docs.values()];
    docs.clear();
    old.forEach(A.free);
    data = kind;
    docs.set(rev, change(A.init(options), (draft) => (draft.v = EMPTY[data]())));
  }
  if (verb === "fork") docs.set(child, A.clone(doc, options));
  if (verb === "apply") docs.set(rev, change(doc, (draft) => OPERATIONS[data][op[0]](draft, ...op.slice(1))));
  if (verb === "join") docs.set(rev, A.merge(doc, docs.get(other)));
  if (verb === "reload") docs.set(child, A.load(A.save(doc), options));
  if (verb === "read") return doc.v;
}

console.log(JSON.stringify({
  protocol: 1,
  name: "automerge",
  kind: "replica",
  data: Object.keys(OPERATIONS),
  features: ["reload", "symmetric", "pull", "replace", "duplicates"],
  operations: { "put-counter": ["fresh"], "put-number": ["fresh"], increment: [], delete: [] },
}));
for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  try {
    console.log(JSON.stringify({ id: request.id, value: perform(request) }));
  } catch (error) {
    console.log(JSON.stringify({ id: request.id, error: String(error) }));
  }
}
