// revcheck's adapter for Loro: revcheck laws -- node adapter.mjs

import { isContainer, LoroDoc, LoroList, LoroMap, UndoManager } from "loro-crdt";
import { patchList, patchRuns, textOf } from "../delta.mjs";
import { serve } from "../serve.mjs";

const EMPTY = { map: {}, list: [], text: "", rich: [], counter: 0, own: {} };
const GETTERS = { map: "getMap", list: "getMovableList", text: "getText", rich: "getText", counter: "getCounter", own: "getMap" };

const TEXT = {
  insert: (text, at, string) => text.insert(at, string),
  delete: (text, at, count = 1) => text.delete(at, count),
  mark: (text, start, end, key, value) => (value === null ? text.unmark({ start, end }, key) : text.mark({ start, end }, key, value)),
};

const OPERATIONS = {
  map: { set: (map, key, value) => map.set(key, value), delete: (map, key) => map.delete(key) },
  list: {
    insert: (list, at, value) => list.insert(at, value),
    delete: (list, at) => list.delete(at, 1),
    set: (list, at, value) => list.set(at, value),
    move: (list, from, to) => list.move(from, to),
  },
  text: TEXT,
  rich: TEXT,
  counter: { add: (counter, n) => counter.increment(n) },
  // Maps and plain lists nested in each other. The first operand picks one of them, and the second a place in it.
  own: {
    put: (root, which, place, value) => put(pick(root, which), place, value),
    "put-map": (root, which, place) => nest(pick(root, which), place, new LoroMap()),
    "put-list": (root, which, place) => nest(pick(root, which), place, new LoroList()),
    remove: (root, which, place) => remove(pick(root, which), place),
  },
};

/** Objects in WebAssembly's memory. They are freed together, once the request that needed them is answered. */
const temporaries = [];

function temporary(object) {
  if (temporaries.push(object) === 1) queueMicrotask(() => temporaries.splice(0).forEach((each) => each.free()));
  return object;
}

function containers(container) {
  const children = container.kind() === "Map" ? container.keys().sort().map((key) => container.get(key)) : container.toArray();
  return [container, ...children.filter(isContainer).map(temporary).flatMap(containers)];
}

function pick(root, which) {
  const all = containers(root);
  return all[which % all.length];
}

function put(container, place, value) {
  if (container.kind() === "Map") container.set(`k${place}`, value);
  else container.insert(place % (container.length + 1), value);
}

function nest(container, place, child) {
  temporary(child);
  if (container.kind() === "Map") temporary(container.setContainer(`k${place}`, child));
  else temporary(container.insertContainer(place % (container.length + 1), child));
}

function remove(container, place) {
  if (container.kind() === "Map") container.delete(`k${place}`);
  else if (container.length > 0) container.delete(place % container.length, 1);
}

/** A value in an event. A container starts empty, and has an event of its own for what it holds. */
function plain(value) {
  if (!isContainer(value)) return value;
  return temporary(value).kind() === "Map" ? {} : [];
}

class Replica {
  constructor(data, actor, doc = new LoroDoc()) {
    this.data = data;
    this.doc = doc;
    doc.setPeerId(BigInt(actor));
    this.history = new UndoManager(doc, { mergeInterval: 0, maxUndoSteps: 10_000 });
    this.mirror = data === "text" ? [{ insert: this.read() }] : this.read();
    this.unsubscribe = doc.subscribe(({ events }) => events.forEach((event) => this.follow(event)));
  }

  root(doc) {
    return temporary(doc[GETTERS[this.data]]("v"));
  }

  read(doc = this.doc) {
    if (this.data === "rich") return this.root(doc).toDelta();
    // A root container exists from its first operation on.
    return doc.toJSON().v ?? (doc.frontiers().length === 0 ? structuredClone(EMPTY[this.data]) : null);
  }

  apply(ops) {
    return this.sent(() => {
      const root = this.root(this.doc);
      for (const [name, ...operands] of ops) OPERATIONS[this.data][name](root, ...operands);
      this.doc.commit();
    });
  }

  /** Makes a change, and gives the update for it. */
  sent(change) {
    const from = temporary(this.doc.oplogVersion());
    const count = this.doc.opCount();
    change();
    return this.doc.opCount() > count ? this.doc.export({ mode: "update", from }) : undefined;
  }

  deliver(update) {
    this.doc.import(update);
  }

  join(other) {
    this.doc.import(other.doc.export({ mode: "update", from: temporary(this.doc.oplogVersion()) }));
  }

  fork(actor) {
    return new Replica(this.data, actor, this.doc.fork());
  }

  // A fork goes through a snapshot, so a reload tries the other format.
  reload(actor) {
    const doc = new LoroDoc();
    doc.import(this.doc.export({ mode: "update" }));
    return new Replica(this.data, actor, doc);
  }

  undo() {
    return this.sent(() => this.history.undo());
  }

  redo() {
    return this.sent(() => this.history.redo());
  }

  version() {
    return this.doc.frontiers();
  }

  // A checkout would clear the steps to undo, so it is made on a copy.
  checkout(frontiers) {
    const copy = temporary(this.doc.fork());
    copy.checkout(frontiers);
    return this.read(copy);
  }

  patch(from, to) {
    const copy = temporary(this.doc.forkAt(from));
    copy.applyDiff(this.doc.diff(from, to, true));
    return this.read(copy);
  }

  /** Keeps the mirror up to date from a change event, as an editor's binding does. */
  follow({ path, diff }) {
    const copy = path.slice(1).reduce((parent, step) => parent[step], this.mirror);
    if (diff.type === "counter") this.mirror += diff.increment;
    if (diff.type === "text") this.mirror = patchRuns(copy, diff.diff);
    if (diff.type === "list") patchList(copy, diff.diff, plain);
    for (const [key, value] of Object.entries(diff.updated ?? {})) {
      if (value === undefined) delete copy[key];
      else copy[key] = plain(value);
    }
  }

  view(name) {
    if (name === "events") return this.data === "text" ? textOf(this.mirror) : this.mirror;
    const trimmed = this.doc.export({ mode: "shallow-snapshot", frontiers: this.doc.frontiers() });
    return this.read(temporary(LoroDoc.fromSnapshot(trimmed)));
  }

  free() {
    this.unsubscribe();
    this.history.free();
    this.doc.free();
  }
}

await serve(Replica, {
  name: "loro",
  data: Object.keys(OPERATIONS),
  features: [
    ...["reload", "resume", "symmetric", "pull", "replace", "move", "duplicates", "strong-order", "no-interleaving"],
    ...["messages", "any-order", "transactions", "undo", "versions", "diffs"],
  ],
  views: ["events", "shallow"],
  unit: "utf-16",
  operations: {
    put: ["index", "small", "fresh"],
    "put-map": ["index", "small"],
    "put-list": ["index", "small"],
    remove: ["index", "small"],
  },
});
