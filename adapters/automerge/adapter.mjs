// revcheck's adapter for Automerge 3: revcheck laws -- node adapter.mjs

import * as A from "@automerge/automerge";
import { patchRuns } from "../delta.mjs";
import { serve } from "../serve.mjs";

const EMPTY = { map: {}, list: [], text: "", rich: "", counter: new A.Counter(0), own: {} };

const TEXT = {
  insert: (doc, at, string) => A.splice(doc, ["v"], at, 0, string),
  delete: (doc, at, count = 1) => A.splice(doc, ["v"], at, count),
  mark(doc, start, end, key, value) {
    const range = { start, end, expand: key === "bold" ? "after" : "none" };
    if (value === null) A.unmark(doc, ["v"], range, key);
    else A.mark(doc, ["v"], range, key, value);
  },
};

/** Each operation changes the field `v` of a document. */
const OPERATIONS = {
  map: { set: (doc, key, value) => (doc.v[key] = value), delete: (doc, key) => delete doc.v[key] },
  list: {
    insert: (doc, at, value) => doc.v.splice(at, 0, value),
    delete: (doc, at) => doc.v.splice(at, 1),
    set: (doc, at, value) => (doc.v[at] = value),
  },
  text: TEXT,
  rich: TEXT,
  counter: { add: (doc, n) => doc.v.increment(n) },
  // One key that holds a counter, a plain number or nothing, so that counters can conflict.
  own: {
    "put-counter": (doc, n) => (doc.v.key = new A.Counter(n)),
    "put-number": (doc, n) => (doc.v.key = n),
    increment: (doc) => doc.v.key?.increment?.(1),
    delete: (doc) => delete doc.v.key,
  },
};

/** Turns counters, and the big integers that Automerge gives past 2⁵³, into numbers. */
function plain(value) {
  return JSON.parse(JSON.stringify(value, (_, part) => (typeof part === "bigint" ? Number(part) : part)));
}

/** Gives a plain value after a patch. `path` leads from the value to the place that changes. */
function patched(value, [step, ...path], patch) {
  if (path.length > 0) value[step] = patched(value[step], path, patch);
  else if (patch.action === "splice") return value.slice(0, step) + patch.value + value.slice(step);
  else if (patch.action === "put") value[step] = plain(patch.value);
  else if (patch.action === "inc") value[step] += plain(patch.value);
  else if (patch.action === "insert") value.splice(step, 0, ...plain(patch.values));
  else if (patch.action === "del") return without(value, step, patch.length ?? 1);
  return value;
}

function without(value, step, length) {
  if (typeof step === "number") return value.slice(0, step).concat(value.slice(step + length));
  delete value[step];
  return value;
}

/** Gives the runs of a rich text after a patch. */
function patchedRuns(runs, { action, path, value, length = 1, marks, ...unmark }) {
  if (action === "splice") return patchRuns(runs, [{ retain: path[1] }, { insert: value, attributes: marks }]);
  if (action === "del") return patchRuns(runs, [{ retain: path[1] }, { delete: length }]);
  if (action === "mark") return marks.reduce(withMark, runs);
  return action === "unmark" ? withMark(runs, unmark) : runs;
}

function withMark(runs, { start, end, name, value }) {
  return patchRuns(runs, [{ retain: start }, { retain: end - start, attributes: { [name]: value } }]);
}

function options(actor) {
  return { actor: actor.toString(16).padStart(8, "0") };
}

/** Gives what `use` makes of a document that is needed no longer. */
function once(doc, use) {
  try {
    return use(doc);
  } finally {
    A.free(doc);
  }
}

function empty(data, actor) {
  return A.change(A.init(options(actor)), { time: 0 }, (draft) => void (draft.v = EMPTY[data]));
}

class Replica {
  /** It starts as a clone of `source`, since a clone can be given a listener for patches. */
  constructor(data, actor, source) {
    this.data = data;
    const settings = { ...options(actor), patchCallback: (patches) => (this.mirror = this.follow(this.mirror, patches)) };
    this.doc = source ? A.clone(source, settings) : once(empty(data, actor), (doc) => A.clone(doc, settings));
    this.mirror = this.read();
  }

  read(doc = this.doc) {
    return this.data === "rich" ? A.marks(doc, ["v"]).reduce(withMark, [{ insert: doc.v }]) : plain(doc.v);
  }

  apply(ops, time = 0) {
    const before = this.doc;
    // The time goes into the change's hash, so the clock's own would keep a history from repeating exactly.
    this.doc = A.change(before, { time: Math.floor(time / 1000) }, (draft) => {
      for (const [name, ...operands] of ops) OPERATIONS[this.data][name](draft, ...operands);
    });
    return this.doc === before ? undefined : A.getLastLocalChange(this.doc);
  }

  deliver(change) {
    [this.doc] = A.applyChanges(this.doc, [change]);
  }

  join(other) {
    this.doc = A.merge(this.doc, other.doc);
  }

  fork(actor) {
    return new Replica(this.data, actor, this.doc);
  }

  reload(actor) {
    return once(A.load(A.save(this.doc), { allowMissingChanges: true }), (doc) => new Replica(this.data, actor, doc));
  }

  version() {
    return A.getHeads(this.doc);
  }

  // `marks` reads the present even in a view of the past, so a rich text is read from a clone of the view.
  checkout(heads) {
    const past = A.view(this.doc, heads);
    return this.data === "rich" ? once(A.clone(past), (doc) => this.read(doc)) : this.read(past);
  }

  patch(from, to) {
    return this.follow(this.checkout(from), A.diff(this.doc, from, to));
  }

  /** Gives a plain value after some patches, as an editor's binding keeps it. */
  follow(value, patches) {
    if (this.data === "rich") return patches.reduce(patchedRuns, value);
    return patches.reduce((root, patch) => patched(root, patch.path, patch), { v: value }).v;
  }

  // A document is a cache that patches keep up to date. `toJS` and `spans` read what lies beneath it.
  view(name) {
    if (name === "events") return this.mirror;
    if (this.data !== "rich") return plain(A.toJS(this.doc).v);
    return A.spans(this.doc, ["v"]).map(({ value, marks }) => ({ insert: value, attributes: marks }));
  }

  free() {
    A.free(this.doc);
  }
}

await serve(Replica, {
  name: "automerge",
  data: Object.keys(OPERATIONS),
  features: [
    ...["reload", "resume", "symmetric", "pull", "replace", "duplicates", "strong-order", "no-interleaving"],
    ...["messages", "any-order", "transactions", "versions", "diffs"],
  ],
  views: ["events", "uncached"],
  unit: "utf-16",
  operations: { "put-counter": ["fresh"], "put-number": ["fresh"], increment: [], delete: [] },
});
