// revcheck's adapter for Loro: revcheck laws -- node adapter.mjs

import { createInterface } from "node:readline";
import { LoroDoc } from "loro-crdt";

/** @typedef {{do: string, rev: number, child: number, other: number, actor: number, data: string, op: any[]}} Request */

/** @type {Record<string, unknown>} */
const EMPTY = { map: {}, list: [], text: "", counter: 0, own: [] };

/** @type {Record<string, (doc: LoroDoc) => any>} */
const CONTAINER = {
  map: (doc) => doc.getMap("v"),
  list: (doc) => doc.getList("v"),
  text: (doc) => doc.getText("v"),
  counter: (doc) => doc.getCounter("v"),
  own: (doc) => doc.getMovableList("v"),
};

/** @typedef {Record<string, (container: any, ...operands: any[]) => unknown>} Operations */

/** @type {Operations} */
const SEQUENCE = {
  insert: (sequence, at, value) => sequence.insert(at, value),
  delete: (sequence, at) => sequence.delete(at, 1),
};

/** @type {Record<string, Operations>} */
const OPERATIONS = {
  map: { set: (map, key, value) => map.set(key, value), delete: (map, key) => map.delete(key) },
  list: SEQUENCE,
  text: SEQUENCE,
  counter: { add: (counter, n) => counter.increment(n) },
  // A list whose elements can move. Positions wrap around, so that every operand is valid.
  own: {
    push: (list, value) => list.push(value),
    move: (list, from, to) => list.length && list.move(from % list.length, to % list.length),
    set: (list, at, value) => list.length && list.set(at % list.length, value),
    delete: (list, at) => list.length && list.delete(at % list.length, 1),
  },
};

/** @type {Map<number, LoroDoc>} */
const docs = new Map();
let data = "";

/** @type {(rev: number, doc: LoroDoc, actor: number) => LoroDoc} */
function keep(rev, doc, actor) {
  doc.setPeerId(BigInt(actor));
  docs.set(rev, doc);
  return doc;
}

/** @param {Request} request @returns {unknown} the value, for `read` */
function perform({ do: verb, rev, child, other, actor, data: kind, op }) {
  const doc = docs.get(rev);
  if (verb === "new") {
    const old = [...docs.values()];
    docs.clear();
    old.forEach((doc) => doc.free());
    data = kind;
    keep(rev, new LoroDoc(), actor);
  }
  if (verb === "fork") keep(child, doc.fork(), actor);
  if (verb === "apply") {
    const container = CONTAINER[data](doc);
    OPERATIONS[data][op[0]](container, ...op.slice(1));
    container.free();
    doc.commit();
  }
  if (verb === "join") doc.import(docs.get(other).export({ mode: "update" }));
  // A fork goes through a snapshot, so a reload tries the other format.
  if (verb === "reload") keep(child, new LoroDoc(), actor).import(doc.export({ mode: "update" }));
  // A root container exists from its first operation on.
  if (verb === "read") return doc.toJSON().v ?? (doc.opCount() === 0 ? EMPTY[data] : null);
}

console.log(JSON.stringify({
  protocol: 1,
  name: "loro",
  kind: "replica",
  data: Object.keys(OPERATIONS),
  features: ["reload", "symmetric", "pull", "duplicates"],
  operations: { push: ["fresh"], move: ["small", "small"], set: ["small", "fresh"], delete: ["small"] },
}));
for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  try {
    console.log(JSON.stringify({ id: request.id, value: perform(request) }));
  } catch (error) {
    console.log(JSON.stringify({ id: request.id, error: String(error) }));
  }
}
