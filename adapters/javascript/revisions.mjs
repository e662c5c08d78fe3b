// A small library of concurrent revisions. Revisions are async functions, which the event loop
// interleaves. A view is a persistent trie, so a fork shares it and a write copies one path.

const IN_CONFLICT = {
  written: (snapshot, joiner) => joiner.writes > snapshot.writes,
  touched: (snapshot, joiner) => joiner.writes > snapshot.writes, // here a join counts as a write
  changed: (snapshot, joiner) => joiner.value !== snapshot.value,
  always: () => true,
};

export const CONFLICTS = Object.keys(IN_CONFLICT);

export class AlreadyJoined extends Error {}

// A trie is an array: slot 0 holds a cell, and slots 1 to 8 the tries for the next octal digit.
const lookup = (trie, id) => trie && (id ? lookup(trie[1 + (id & 7)], id >> 3) : trie[0]);

function insert(trie = [], id, cell) {
  const copy = [...trie];
  if (id) copy[1 + (id & 7)] = insert(trie[1 + (id & 7)], id >> 3, cell);
  else copy[0] = cell;
  return copy;
}

export class Variable {
  constructor(id, merge) {
    Object.assign(this, { id, merge });
  }
}

export class Handle {
  joined = false;
  constructor(ended) {
    this.ended = ended;
  }
}

/** Runs `main(revision)`, and gives its result once every revision has ended, joined or not. */
export async function run(main, conflict = "written") {
  const shared = { conflict, variables: 0, running: new Set() };
  try {
    return await main(new Revision(shared, []));
  } finally {
    while (shared.running.size > 0) await Promise.allSettled(shared.running);
  }
}

// A cell is {value, writes}, where `writes` counts the writes in the variable's history.
class Revision {
  #shared;
  #snapshot;
  #view;
  #written = new Set();

  constructor(shared, snapshot) {
    this.#shared = shared;
    this.#snapshot = this.#view = snapshot;
  }

  /** Makes a variable. On a conflict it gets `merge(snapshot, joiner, joinee)`, or the joinee's. */
  new(value, merge) {
    const variable = new Variable(this.#shared.variables++, merge);
    this.#put(variable, value, 0);
    return variable;
  }

  get(variable) {
    return lookup(this.#view, variable.id).value;
  }

  set(variable, value) {
    this.#put(variable, value, lookup(this.#view, variable.id).writes + 1);
  }

  /** Starts `body(child)` on a snapshot. If it throws, so does the join. */
  fork(body) {
    const child = new Revision(this.#shared, this.#view);
    const ended = Promise.resolve(child).then(body).then(() => child);
    const { running } = this.#shared;
    const forget = () => running.delete(ended);
    running.add(ended);
    ended.then(forget, forget);
    return new Handle(ended);
  }

  async join(handle) {
    const joinee = await handle.ended;
    if (handle.joined) throw new AlreadyJoined();
    handle.joined = true;
    const { conflict } = this.#shared;
    for (const variable of joinee.#written) {
      const [a, b, c] = [joinee.#snapshot, this.#view, joinee.#view].map((v) => lookup(v, variable.id));
      const merges = variable.merge && a && IN_CONFLICT[conflict](a, b);
      const writes = c.writes + (a ? b.writes - a.writes : 0) + (conflict === "touched" ? 1 : 0);
      this.#put(variable, merges ? variable.merge(a.value, b.value, c.value) : c.value, writes);
    }
  }

  #put(variable, value, writes) {
    this.#view = insert(this.#view, variable.id, { value, writes });
    this.#written.add(variable);
  }
}
