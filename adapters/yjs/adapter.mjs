// revcheck's adapter for Yjs: revcheck laws -- node adapter.mjs

import { createInterface } from "node:readline";
import * as Y from "yjs";

/** @typedef {{do: string, rev: number, child: number, other: number, actor: number, data: string, op: any[]}} Request */

/** @type {Record<string, (doc: Y.Doc) => any>} */
const ROOT = {
  map: (doc) => doc.getMap("v"),
  list: (doc) => doc.getArray("v"),
  text: (doc) => doc.getText("v"),
  own: (doc) => doc.getMap("v"),
};

/** @type {Record<string, Record<string, (root: any, ...operands: any[]) => unknown>>} */
const OPERATIONS = {
  map: { set: (map, key, value) => map.set(key, value), delete: (map, key) => map.delete(key) },
  list: { insert: (list, at, value) => list.insert(at, [value]), delete: (list, at) => list.delete(at) },
  text: { insert: (text, at, value) => text.insert(at, value), delete: (text, at) => text.delete(at, 1) },
  // Lists nested in a map, so that one side can edit a list that the other replaces or deletes.
  own: {
    nest: (map, key) => map.set(`k${key}`, new Y.Array()),
    push: (map, key, value) => map.get(`k${key}`)?.push([value]),
    delete: (map, key) => map.delete(`k${key}`),
  },
};

/** @type {Map<number, Y.Doc>} */
const docs = new Map();
let data = "";

/** @type {(rev: number, actor: number) => Y.Doc} */
function create(rev, actor) {
  const doc = new Y.Doc();
  doc.clientID = actor;
  docs.set(rev, doc);
  return doc;
}

/** @param {Request} request @returns {unknown} the value, for `read` */
function perform({ do: verb, rev, child, other, actor, data: kind, op }) {
  const doc = docs.get(rev);
  if (verb === "new") {
    docs.clear();
    data = kind;
    create(rev, actor);
  }
  if (verb === "fork") Y.applyUpdate(create(child, actor), Y.encodeStateAsUpdate(doc));
  if (verb === "apply") OPERATIONS[data][op[0]](ROOT[data](doc), ...op.slice(1));
  if (verb === "join") Y.applyUpdate(doc, Y.encodeStateAsUpdate(docs.get(other), Y.encodeStateVector(doc)));
  // A fork goes through the first encoding, so a reload tries the second.
  if (verb === "reload") Y.applyUpdateV2(create(child, actor), Y.encodeStateAsUpdateV2(doc));
  if (verb === "read") return ROOT[data](doc).toJSON();
}

console.log(JSON.stringify({
  protocol: 1,
  name: "yjs",
  kind: "replica",
  data: Object.keys(OPERATIONS),
  features: ["reload", "symmetric", "pull", "duplicates"],
  operations: { nest: ["small"], push: ["small", "fresh"], delete: ["small"] },
}));
for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  try {
    console.log(JSON.stringify({ id: request.id, value: perform(request) }));
  } catch (error) {
    console.log(JSON.stringify({ id: request.id, error: String(error) }));
  }
}
