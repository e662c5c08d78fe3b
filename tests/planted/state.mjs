// The merged state of a counter, a map or a sequence. Operations commute if they are concurrent.
//
// A map's keys are last-writer-wins registers, ordered by the time of the change. A sequence is an RGA of
// slots: a new slot goes straight after its anchor, and behind any there with a later stamp. An item stands
// in one slot, and a move gives it another. Each character has a register for each mark.

import { bug } from "./switch.mjs";

/** Compares stamps, which are arrays of numbers. Any stamp is later than none. */
function later(stamp, other) {
  if (other === undefined) return true;
  const at = stamp.findIndex((part, index) => part !== other[index]);
  return at >= 0 && stamp[at] > other[at];
}

export class State {
  total = 0;
  entries = new Map();
  items = new Map();
  slots = new Map([["head", { id: "head", children: 0 }]]);

  /** Performs an operation. `origin` has its `clock`, `actor` and `time`, and says whether it is `local`. */
  apply(op, origin) {
    const stamp = [origin.clock, origin.actor];
    const id = stamp.join("@");
    const item = this.items.get(op.item);
    switch (op.type) {
      case "add":
        this.total += op.amount;
        break;
      case "put":
        this.put(op, origin);
        break;
      case "insert": {
        const made = { id, value: op.value, hiddenBy: new Set(), marks: op.marks, stamps: {} };
        made.slot = this.addSlot(op.after, stamp, made);
        this.items.set(id, made);
        break;
      }
      case "hide":
        item?.hiddenBy.add(id);
        break;
      case "show":
        item.hiddenBy.delete(op.hide);
        break;
      case "move":
        this.move(item, op, stamp);
        break;
      case "replace":
        if (claim(item, "value", stamp)) item.value = op.value;
        break;
      case "mark":
        if (claim(item, bug("one-stamp-for-marks") ? "marks" : op.key, stamp)) {
          item.marks = { ...item.marks, [op.key]: op.value };
        }
        break;
    }
  }

  put({ key, value }, { time, actor, clock, local }) {
    const old = this.entries.get(key);
    let stamp = [time, actor, clock];
    if (bug("tie-keeps-mine")) stamp = [time, old?.actor === actor ? clock : 0];
    if (bug("transaction-tie")) stamp = [time, actor];
    if (!local && !later(stamp, old?.stamp)) return;
    const writes = (old?.writes ?? 0) + 1;
    this.entries.set(key, { stamp, actor, value, writes: bug("hot-key") ? writes % 256 : writes });
  }

  move(item, { after, from }, stamp) {
    const slot = this.addSlot(after, stamp, item);
    if (claim(item, "slot", stamp)) item.slot = slot;
    if (bug("move-as-copy")) {
      slot.copy = true;
      this.slots.get(from).copy = false;
    }
  }

  addSlot(anchor, stamp, item) {
    let before = this.slots.get(anchor);
    before.children += 1;
    if (bug("crowded-gap") && before.children > 127) before = before.next;
    while (before.next && later(before.next.stamp, stamp)) before = before.next;
    const slot = { id: stamp.join("@"), stamp, item, next: before.next, children: 0 };
    before.next = slot;
    this.slots.set(slot.id, slot);
    return slot;
  }

  /** Gives the operation that takes `op` back. It is asked before `op` is performed under the name `id`. */
  inverse(op, id) {
    const item = this.items.get(op.item);
    switch (op.type) {
      case "add":
        return { type: "add", amount: -op.amount, total: this.total };
      case "put":
        return { ...op, value: this.entries.get(op.key)?.value };
      case "insert":
        return { type: "hide", item: id };
      case "hide":
        return { type: "show", item: op.item, hide: id };
      case "show":
        return { type: "hide", item: op.item };
      case "move":
        return { ...op, after: item.slot.id, from: id };
      case "replace":
        return { ...op, value: item?.value };
      case "mark":
        return { ...op, value: bug("undo-unmarks") ? null : (item.marks[op.key] ?? null) };
    }
  }

  /** The elements of a sequence that can be seen, in order. */
  elements() {
    const elements = [];
    for (let slot = this.slots.get("head").next; slot; slot = slot.next) {
      const { id, value, hiddenBy } = slot.item;
      // The halves of a surrogate pair are marked one after the other, but must show the same marks.
      const isSecondHalf = typeof value === "string" && /^[\udc00-\udfff]$/.test(value);
      const { marks } = (isSecondHalf && elements.at(-1)) || slot.item;
      if ((slot.item.slot === slot || slot.copy) && hiddenBy.size === 0) elements.push({ slot: slot.id, item: id, value, marks });
    }
    return elements;
  }

  /** What can be seen now, as data that later operations leave alone. */
  snapshot() {
    const present = [...this.entries].filter(([, entry]) => entry.value !== undefined && entry.writes > 0);
    return { total: this.total, entries: new Map(present.map(([key, { value }]) => [key, value])), elements: this.elements() };
  }
}

/** Says whether a write to one of an item's registers wins, and notes its stamp if it does. */
function claim(item, register, stamp) {
  if (!later(stamp, item.stamps[register])) return false;
  item.stamps[register] = stamp;
  return true;
}
