// A small library of concurrent revisions. Revisions are async functions, which the event loop
// interleaves. A view is a persistent trie, so a fork shares it and a write copies one path.

/** @typedef {(snapshot: any, joiner: any, joinee: any) => any} Merge */
/** @typedef {{value: any, writes: number}} Cell `writes` counts the writes in a variable's history. */

/** @type {Record<string, (snapshot: Cell, joiner: Cell) => boolean>} */
const IN_CONFLICT = {
  written: (snapshot, joiner) => joiner.writes > snapshot.writes,
  touched: (snapshot, joiner) => joiner.writes > snapshot.writes, // here a join counts as a write
  changed: (snapshot, joiner) => joiner.value !== snapshot.value,
  always: () => true,
};

export const CONFLICTS = Object.keys(IN_CONFLICT);

export class AlreadyJoined extends Error {}

// A trie is an array: slot 0 holds a cell, and slots 1 to 8 the tries for the next octal digit.
/** @type {(trie: any[], id: number) => Cell} */
const lookup = (trie, id) => trie && (id ? lookup(trie[1 + (id & 7)], id >> 3) : trie[0]);

/** @type {(trie: any[] | undefined, id: number, cell: Cell) => any[]} */
function insert(trie = [], id, cell) {
  const copy = [...trie];
  if (id) copy[1 + (id & 7)] = insert(trie[1 + (id & 7)], id >> 3, cell);
  else copy[0] = cell;
  return copy;
}

export class Variable {
  /** @param {number} id @param {Merge} [merge] */
  constructor(id, merge) {
    Object.assign(this, { id, merge });
  }
}

export class Handle {
  joined = false;
  /** @param {Promise<{child: Revision, result: any}>} ended */
  constructor(ended) {
    this.ended = ended;
  }
}

/**
 * Runs `main(revision)`, and gives its result once every revision has ended, joined or not.
 * @param {(main: Revision) => Promise<any>} main
 */
export async function run(main, conflict = "written") {
  const shared = { conflict, variables: 0, running: new Set() };
  try {
    return await main(new Revision(shared, []));
  } finally {
    while (shared.running.size > 0) await Promise.allSettled(shared.running);
  }
}

export class Revision {
  #shared;
  #snapshot;
  #view;
  #written = new Set();

  /** @param {{conflict: string, variables: number, running: Set<Promise<any>>}} shared @param {any[]} snapshot */
  constructor(shared, snapshot) {
    this.#shared = shared;
    this.#snapshot = this.#view = snapshot;
  }

  /**
   * Makes a variable. On a conflict it gets `merge(snapshot, joiner, joinee)`, or the joinee's.
   * @param {any} value @param {Merge} [merge]
   */
  new(value, merge) {
    const variable = new Variable(this.#shared.variables++, merge);
    this.#put(variable, value, 0);
    return variable;
  }

  /** @param {Variable} variable */
  get(variable) {
    return lookup(this.#view, variable.id).value;
  }

  /** @param {Variable} variable @param {any} value */
  set(variable, value) {
    this.#put(variable, value, lookup(this.#view, variable.id).writes + 1);
  }

  /**
   * Starts `body(child)` on a snapshot. If it throws, so does the join.
   * @param {(child: Revision) => any} body
   */
  fork(body) {
    const child = new Revision(this.#shared, this.#view);
    const ended = Promise.resolve(child).then(body).then((result) => ({ child, result }));
    const { running } = this.#shared;
    const forget = () => running.delete(ended);
    running.add(ended);
    ended.then(forget, forget);
    return new Handle(ended);
  }

  /**
   * Merges the joinee's writes, and gives its result.
   * @param {Handle} handle
   */
  async join(handle) {
    const { child: joinee, result } = await handle.ended;
    if (handle.joined) throw new AlreadyJoined();
    handle.joined = true;
    const { conflict } = this.#shared;
    for (const variable of joinee.#written) {
      const [a, b, c] = [joinee.#snapshot, this.#view, joinee.#view].map((v) => lookup(v, variable.id));
      const merges = variable.merge && a && IN_CONFLICT[conflict](a, b);
      const writes = c.writes + (a ? b.writes - a.writes : 0) + (conflict === "touched" ? 1 : 0);
      this.#put(variable, merges ? variable.merge(a.value, b.value, c.value) : c.value, writes);
    }
    return result;
  }

  /**
   * Drops a revision's writes, without waiting for it.
   * @param {Handle} handle
   */
  abandon(handle) {
    handle.joined = true;
  }

  /** @param {Variable} variable @param {any} value @param {number} writes */
  #put(variable, value, writes) {
    this.#view = insert(this.#view, variable.id, { value, writes });
    this.#written.add(variable);
  }
}
