// revcheck's adapter for Yjs: revcheck laws -- node adapter.mjs [--gc]
//
// Snapshots need garbage collection to be off. With --gc it is on, as it is by default in Yjs, and versions are not tested.

import { parseArgs } from "node:util";
import * as Y from "yjs";
import { patchList, patchRuns, textOf } from "../delta.mjs";
import { serve } from "../serve.mjs";

const { gc = false } = parseArgs({ options: { gc: { type: "boolean" } } }).values;

const TYPES = { map: Y.Map, list: Y.Array, text: Y.Text, rich: Y.Text, own: Y.Map };

const TEXT = {
  insert: (text, at, string) => text.insert(at, string),
  delete: (text, at, count = 1) => text.delete(at, count),
  mark: (text, from, to, key, value) => text.format(from, to - from, { [key]: value }),
};

const OPERATIONS = {
  map: { set: (map, key, value) => map.set(key, value), delete: (map, key) => map.delete(key) },
  list: { insert: (list, at, value) => list.insert(at, [value]), delete: (list, at) => list.delete(at) },
  text: TEXT,
  rich: TEXT,
  // Maps and lists nested in each other. The first operand picks one of them, and the second a place in it.
  own: {
    put: (root, which, place, value) => put(pick(root, which), place, value),
    "put-map": (root, which, place) => put(pick(root, which), place, new Y.Map()),
    "put-list": (root, which, place) => put(pick(root, which), place, new Y.Array()),
    remove: (root, which, place) => remove(pick(root, which), place),
  },
};

function containers(type) {
  if (type instanceof Y.Map) return [type, ...[...type.keys()].sort().flatMap((key) => containers(type.get(key)))];
  return type instanceof Y.Array ? [type, ...type.toArray().flatMap(containers)] : [];
}

function pick(root, which) {
  const all = containers(root);
  return all[which % all.length];
}

function put(container, place, value) {
  if (container instanceof Y.Map) container.set(`k${place}`, value);
  else container.insert(place % (container.length + 1), [value]);
}

function remove(container, place) {
  if (container instanceof Y.Map) container.delete(`k${place}`);
  else if (container.length > 0) container.delete(place % container.length);
}

function plain(value) {
  return value instanceof Y.AbstractType ? value.toJSON() : value;
}

class Replica {
  /** `load` fills the document. It comes first, since Yjs changes its identifier on seeing it in an update. */
  constructor(data, actor, load) {
    this.data = data;
    this.doc = new Y.Doc({ gc });
    this.root = this.doc.get("v", TYPES[data]);
    this.mirror = TYPES[data] === Y.Map ? Object.create(null) : [];
    this.root.observeDeep((events) => events.forEach((event) => this.follow(event)));
    load?.(this.doc);
    this.doc.clientID = actor;
    this.history = new Y.UndoManager(this.root, { captureTimeout: 0, trackedOrigins: new Set(["local"]) });
  }

  read(doc = this.doc) {
    const root = doc.get("v", TYPES[this.data]);
    return this.data === "rich" ? root.toDelta() : root.toJSON();
  }

  apply(ops) {
    return this.sent(() => {
      this.doc.transact(() => {
        for (const [name, ...operands] of ops) OPERATIONS[this.data][name](this.root, ...operands);
      }, "local");
    });
  }

  /** Makes a change, and gives the updates that a provider would send for it. */
  sent(change) {
    const updates = [];
    const collect = (update) => updates.push(update);
    this.doc.on("update", collect);
    change();
    this.doc.off("update", collect);
    return updates.length > 0 ? updates : undefined;
  }

  deliver(updates) {
    for (const update of updates) Y.applyUpdate(this.doc, update);
  }

  join(other) {
    Y.applyUpdate(this.doc, Y.encodeStateAsUpdate(other.doc, Y.encodeStateVector(this.doc)));
  }

  fork(actor) {
    return new Replica(this.data, actor, (doc) => Y.applyUpdate(doc, Y.encodeStateAsUpdate(this.doc)));
  }

  // A fork goes through the first encoding, so a reload tries the second.
  reload(actor) {
    return new Replica(this.data, actor, (doc) => Y.applyUpdateV2(doc, Y.encodeStateAsUpdateV2(this.doc)));
  }

  undo() {
    return this.sent(() => this.history.undo());
  }

  redo() {
    return this.sent(() => this.history.redo());
  }

  version() {
    return Y.snapshot(this.doc);
  }

  checkout(snapshot) {
    return this.read(Y.createDocFromSnapshot(this.doc, snapshot));
  }

  /** Keeps the mirror up to date from a change event, as an editor's binding does. */
  follow(event) {
    if (event.target instanceof Y.Text) {
      this.mirror = patchRuns(this.mirror, event.delta);
      return;
    }
    const copy = event.path.reduce((parent, step) => parent[step], this.mirror);
    if (event.target instanceof Y.Array) patchList(copy, event.changes.delta, plain);
    for (const [key, { action }] of event.changes.keys) {
      if (action === "delete") delete copy[key];
      else copy[key] = plain(event.target.get(key));
    }
  }

  view() {
    return this.data === "text" ? textOf(this.mirror) : this.mirror;
  }
}

await serve(Replica, {
  name: "yjs",
  data: Object.keys(OPERATIONS),
  features: [
    ...["reload", "resume", "symmetric", "pull", "duplicates", "strong-order", "no-interleaving"],
    ...["messages", "any-order", "transactions", "undo"],
    ...(gc ? [] : ["versions"]),
  ],
  views: ["events"],
  unit: "utf-16",
  operations: {
    put: ["index", "small", "fresh"],
    "put-map": ["index", "small"],
    "put-list": ["index", "small"],
    remove: ["index", "small"],
  },
});
