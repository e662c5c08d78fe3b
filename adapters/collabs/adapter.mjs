// revcheck's adapter for Collabs: revcheck laws -- node adapter.mjs [--movable]
//
// A list is a CValueList. With --movable it is a CList of variables, whose elements can be moved and replaced.

import { parseArgs } from "node:util";
import collabs from "@collabs/collabs";
import { patchRuns, textOf } from "../delta.mjs";
import { serve } from "../serve.mjs";

const { CCounter, CList, CRichText, CRuntime, CText, CValueList, CValueMap, CVar } = collabs;
const { movable = false } = parseArgs({ options: { movable: { type: "boolean" } } }).values;

const SEQUENCE = {
  insert: (sequence, at, value) => sequence.insert(at, value),
  delete: (sequence, at, count = 1) => sequence.delete(at, count),
};

// Each kind of data says how it is made and read, and has its operations. Its `mirror` listens to change
// events, as an editor's binding does, and gives a function that reads the copy that they keep.

const MAP = {
  make: (init) => new CValueMap(init),
  read: (map) => Object.fromEntries(map.entries()),
  operations: { set: (map, key, value) => map.set(key, value), delete: (map, key) => map.delete(key) },
  mirror(map) {
    const copy = new Map();
    map.on("Set", ({ key, value }) => copy.set(key, value));
    map.on("Delete", ({ key }) => copy.delete(key));
    return () => Object.fromEntries(copy);
  },
};

const LIST = {
  make: (init) => new CValueList(init),
  read: (list) => list.slice(),
  operations: SEQUENCE,
  mirror(list) {
    const copy = [];
    list.on("Insert", ({ index, values }) => copy.splice(index, 0, ...values));
    list.on("Delete", ({ index, values }) => copy.splice(index, values.length));
    list.on("Move", ({ index, previousIndex, values }) => copy.splice(index, 0, ...copy.splice(previousIndex, values.length)));
    return () => copy;
  },
};

const MOVABLE_LIST = {
  make: (init) => new CList(init, (element, value) => new CVar(element, value)),
  read: (list) => list.slice().map(({ value }) => value),
  operations: {
    ...SEQUENCE,
    set: (list, at, value) => list.get(at).set(value),
    // Collabs counts the destination before the element is taken out.
    move: (list, from, to) => list.move(from, to > from ? to + 1 : to),
  },
  mirror(list) {
    const variables = LIST.mirror(list);
    return () => variables().map(({ value }) => value);
  },
};

const RICH = {
  make: (init) => new CRichText(init, { noGrowAtEnd: ["link"] }),
  read: (text) => text.formatted().map(({ values, format }) => ({ insert: values, attributes: format })),
  operations: {
    ...SEQUENCE,
    insert: (text, at, string) => text.insert(at, string, at > 0 && text.getFormat(at - 1).bold ? { bold: true } : {}),
    mark: (text, from, to, key, value) => text.format(from, to, key, value ?? undefined),
  },
  mirror(text) {
    let runs = [];
    function follow(index, step) {
      runs = patchRuns(runs, [{ retain: index }, step]);
    }
    text.on("Insert", ({ index, values, format }) => follow(index, { insert: [...values], attributes: format }));
    text.on("Delete", ({ index, values }) => follow(index, { delete: [...values].length }));
    text.on("Format", ({ startIndex, endIndex, key, value }) => {
      follow(startIndex, { retain: endIndex - startIndex, attributes: { [key]: value } });
    });
    return () => runs.map(({ insert, attributes }) => ({ insert: insert.join(""), attributes }));
  },
};

const TEXT = {
  make: (init) => new CText(init),
  read: (text) => text.toString(),
  operations: SEQUENCE,
  mirror(text) {
    const runs = RICH.mirror(text);
    return () => textOf(runs());
  },
};

const COUNTER = {
  make: (init) => new CCounter(init),
  read: (counter) => counter.value,
  operations: { add: (counter, n) => counter.add(n) },
  mirror(counter) {
    let sum = 0;
    counter.on("Add", ({ added }) => (sum += added));
    return () => sum;
  },
};

const KINDS = { map: MAP, list: movable ? MOVABLE_LIST : LIST, text: TEXT, rich: RICH, counter: COUNTER };

class Replica {
  constructor(data, actor) {
    this.data = data;
    this.kind = KINDS[data];
    this.runtime = new CRuntime({ debugReplicaID: String(actor).padStart(10, "0") });
    this.root = this.runtime.registerCollab("v", this.kind.make);
    this.mirrored = this.kind.mirror(this.root);
    this.runtime.on("Send", ({ message }) => (this.sent = message));
  }

  read() {
    return this.kind.read(this.root);
  }

  apply(ops) {
    this.sent = undefined;
    this.runtime.transact(() => {
      for (const [name, ...operands] of ops) this.kind.operations[name](this.root, ...operands);
    });
    return this.sent;
  }

  deliver(message) {
    this.runtime.receive(message);
  }

  // Loading a saved state merges it in.
  join(other) {
    this.runtime.load(other.runtime.save());
  }

  reload(actor) {
    const loaded = new Replica(this.data, actor);
    loaded.join(this);
    return loaded;
  }

  view() {
    return this.mirrored();
  }
}

await serve(Replica, {
  name: "collabs",
  data: Object.keys(KINDS),
  features: [
    ...["reload", "symmetric", "pull", "duplicates", "strong-order", "no-interleaving"],
    ...["messages", "any-order", "transactions"],
    ...(movable ? ["move", "replace"] : []),
  ],
  views: ["events"],
  unit: "code-point",
});
