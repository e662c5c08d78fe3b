// One copy of the replicated type: its log of changes, their delivery, undo, versions and saving.

import { diff, patch, render, withoutRemoved } from "./diff.mjs";
import { translate } from "./edits.mjs";
import { State } from "./state.mjs";
import { bug } from "./switch.mjs";
import { decode, encode } from "./wire.mjs";

export class Replica {
  static unit = "utf-16";

  state = new State();
  /** The changes that have been performed, each after those that it depends on. */
  log = [];
  /** For each actor, how many of its changes have been performed. */
  seen = {};
  /** The changes that came before one that they depend on. */
  waiting = [];
  /** The Lamport clock of the next operation. */
  clock = 1;
  /** How many changes this actor has made. */
  made = 0;
  undoStack = [];
  redoStack = [];
  /** The last snapshot that the subscriber was told of, and the subscriber's own copy. */
  told = this.state.snapshot();
  mirror = this.state.snapshot();

  constructor(data, actor) {
    this.data = data;
    this.actor = actor;
  }

  read() {
    return render(this.state.snapshot(), this.data);
  }

  apply(ops, time) {
    const change = this.begin(time);
    const inverses = [];
    for (const op of ops) {
      const context = { state: this.state, data: this.data, unit: Replica.unit, name: (n) => this.name(n) };
      for (const part of translate(op, context)) inverses.push(this.perform(change, part));
    }
    this.undoStack.push(inverses);
    this.redoStack = [];
    return this.commit(change);
  }

  undo(time) {
    return this.revert(this.undoStack, this.redoStack, time);
  }

  redo(time) {
    return this.revert(this.redoStack, this.undoStack, time);
  }

  revert(from, to, time) {
    const ops = from.pop();
    if (ops === undefined) return;
    if (!bug("undo-forwards")) ops.reverse();
    const change = this.begin(time);
    const inverses = [];
    for (const op of ops) {
      if (bug("undo-to-old-total") && op.type === "add") op.amount = op.total - this.state.total;
      inverses.push(this.perform(change, op));
    }
    to.push(inverses);
    return this.commit(change);
  }

  begin(time = this.clock) {
    return { actor: this.actor, number: this.made + 1, after: { ...this.seen }, clock: this.clock, time, ops: [] };
  }

  name(ahead) {
    return `${this.clock + ahead}@${this.actor}`;
  }

  /** Performs a local operation as part of a change, and gives its inverse. */
  perform(change, op) {
    const inverse = this.state.inverse(op, this.name(0));
    this.state.apply(op, { clock: this.clock, actor: this.actor, time: change.time, local: true });
    this.clock += 1;
    change.ops.push(op);
    return inverse;
  }

  commit(change) {
    this.made = change.number;
    this.log.push(change);
    if (!bug("echo")) this.seen[this.actor] = change.number;
    return encode(change);
  }

  deliver(message) {
    this.receive(decode(message));
    this.drain();
  }

  join(other) {
    for (const change of other.log) {
      if (bug("echo") && change.actor === this.actor) continue;
      if (this.has(change)) continue;
      this.integrate(decode(encode(change)));
    }
    if (!bug("join-leaves-queue")) this.drain();
  }

  has({ actor, number }) {
    return number <= (this.seen[actor] ?? 0);
  }

  ready({ after }) {
    return Object.entries(after).every(([actor, number]) => Number(actor) === this.actor || this.has({ actor, number }));
  }

  receive(change) {
    if (this.has(change)) return;
    if (this.ready(change)) this.integrate(change);
    else this.waiting.push(change);
  }

  /** Performs the waiting changes that now can be. */
  drain() {
    for (;;) {
      this.waiting = this.waiting.filter((change) => !this.has(change));
      const ready = this.waiting.filter((change) => this.ready(change));
      for (const change of ready) {
        if (!this.has(change) || bug("twice-while-waiting")) this.integrate(change);
      }
      if (ready.length === 0 || bug("one-pass")) return;
    }
  }

  integrate(change) {
    replay(this.state, change);
    this.log.push(change);
    this.seen[change.actor] = change.number;
    this.clock = Math.max(this.clock, change.clock + (bug("one-tick-a-change") ? 1 : change.ops.length));
  }

  fork(actor) {
    const child = new Replica(this.data, actor);
    for (const change of this.log) child.integrate(change);
    child.waiting = [...this.waiting];
    return child;
  }

  reload(actor) {
    const loaded = new Replica(this.data, actor);
    const log = bug("save-drops-overwritten") ? withoutOverwritten(this.log, this.state) : this.log;
    for (const change of log) loaded.integrate(decode(encode(change)));
    loaded.waiting = this.waiting.map(encode).map(decode);
    if (bug("save-counts-waiting")) for (const change of loaded.waiting) loaded.seen[change.actor] = change.number;
    if (!bug("resume-from-one")) loaded.made = loaded.seen[actor] ?? 0;
    return loaded;
  }

  version() {
    return { seen: { ...this.seen, [this.actor]: this.made }, clock: this.clock };
  }

  stateAt({ seen, clock }) {
    const state = new State();
    for (const change of this.log) {
      if (bug("version-as-clock") ? change.clock < clock : change.number <= (seen[change.actor] ?? 0)) replay(state, change);
    }
    return state;
  }

  checkout(version) {
    return render(this.stateAt(version).snapshot(), this.data);
  }

  patch(from, to) {
    const start = this.stateAt(from);
    const edits = diff(start.snapshot(), this.stateAt(to).snapshot());
    if (bug("diff-revives-plain")) for (const edit of edits) if (start.items.has(edit.item)) edit.marks = {};
    return render(patch(start.snapshot(), edits), this.data);
  }

  /** The subscriber's copy. It is told of all the changes since it last looked, in one event. */
  view() {
    const now = this.state.snapshot();
    const edits = diff(this.told, now);
    for (const edit of edits) {
      if (bug("event-omits-unmark") && edit.type === "update") {
        edit.marks = { ...this.told.elements[edit.index]?.marks, ...withoutRemoved(edit.marks) };
      }
    }
    this.told = now;
    return render(patch(this.mirror, edits), this.data);
  }
}

function replay(state, { actor, clock, time, ops }) {
  ops.forEach((op, index) => state.apply(op, { clock: clock + index, actor, time }));
}

function withoutOverwritten(log, state) {
  return log.map((change) => {
    const ops = change.ops.filter((op) => op.type !== "put" || state.entries.get(op.key).stamp[0] === change.time);
    return { ...change, ops };
  });
}
