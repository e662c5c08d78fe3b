// Speaks the protocol of `revcheck laws` for a replicated type, so that an adapter is one class.
// docs/testing-a-crdt.md is the guide. This file needs nothing but Node.js, and may be copied.

import { createInterface } from "node:readline";

/**
 * One copy of the value, made by `new Replica(data, actor)`. Only the first three methods are always needed.
 * A method that makes a change returns what the library would send, or nothing if it recorded no change.
 * Any method may be async.
 *
 * @typedef {object} Replica
 * @property {(ops: any[][], time: number) => unknown} apply Performs the operations as one change.
 * @property {(other: any) => unknown} join Merges `other` in, and leaves it as it is.
 * @property {() => unknown} read Gives the value as JSON data.
 * @property {(actor: number) => Replica} [fork] Gives a copy. Without it, a new replica joins this one.
 * @property {(actor: number) => Replica} [reload] Saves this replica, and gives the loaded copy.
 * @property {(message: any) => unknown} [deliver] Receives what `apply`, `undo` or `redo` returned.
 * @property {(time: number) => unknown} [undo]
 * @property {(time: number) => unknown} [redo]
 * @property {() => unknown} [version] Gives the library's name for the present state.
 * @property {(version: any) => unknown} [checkout] Gives the value at a version.
 * @property {(from: any, to: any) => unknown} [patch] Gives the value at `from` with the diff to `to` applied.
 * @property {(name: string) => unknown} [view] Gives the value in another way.
 * @property {() => unknown} [free] Releases what the garbage collector would not.
 */

/** The methods that each feature needs. */
const METHODS = {
  reload: ["reload"],
  resume: ["reload"],
  messages: ["deliver"],
  undo: ["undo", "redo"],
  versions: ["version", "checkout"],
  diffs: ["version", "patch"],
};

/** The replicas, messages and versions of the history that is being run. */
class Run {
  revisions = new Map();
  messages = new Map();
  versions = new Map();

  constructor(Replica) {
    this.Replica = Replica;
  }

  /** Does what a request asks, and gives the value of the answer if it has one. */
  async perform(request) {
    if (request.do === "new") return this.start(request);
    const revision = find(this.revisions, "revision", request.rev);
    const { replica } = revision;
    switch (request.do) {
      case "fork":
        return this.keep(request.child, await this.fork(replica, request.actor));
      case "reload":
        return this.keep(request.child, await replica.reload(request.actor));
      case "join":
        return void (await replica.join(find(this.revisions, "revision", request.other).replica));
      case "apply":
      case "undo":
      case "redo":
        return void this.messages.set(request.message, await change(revision, request));
      case "deliver": {
        const message = find(this.messages, "message", request.message);
        if (message !== undefined) await replica.deliver(message);
        return;
      }
      case "version":
        return void this.versions.set(request.version, await replica.version());
      case "checkout":
        return replica.checkout(find(this.versions, "version", request.version));
      case "patch":
        return replica.patch(find(this.versions, "version", request.from), find(this.versions, "version", request.to));
      case "read":
        return request.view === undefined ? replica.read() : replica.view(request.view);
      default:
        throw new Error(`the request "${request.do}" is not known`);
    }
  }

  start({ rev, data, actor }) {
    for (const { replica } of this.revisions.values()) release(replica);
    this.revisions.clear();
    this.messages.clear();
    this.versions.clear();
    this.data = data;
    this.keep(rev, new this.Replica(data, actor));
  }

  async fork(replica, actor) {
    if (replica.fork) return replica.fork(actor);
    const child = new this.Replica(this.data, actor);
    await child.join(replica);
    return child;
  }

  keep(rev, replica) {
    release(this.revisions.get(rev)?.replica);
    this.revisions.set(rev, { replica, undo: [], redo: [] });
  }
}

/**
 * Performs an apply, an undo or a redo, and gives its message. To revcheck every apply is one step to undo,
 * but libraries keep no step for a change that did nothing. So the stacks here say which steps the library has.
 */
async function change(revision, { do: verb, op, ops, time }) {
  if (verb === "apply") {
    const message = await revision.replica.apply(ops ?? [op], time);
    revision.undo.push(message !== undefined);
    revision.redo = [];
    return message;
  }
  if (revision[verb].length === 0) return;
  const message = revision[verb].pop() ? await revision.replica[verb](time) : undefined;
  revision[verb === "undo" ? "redo" : "undo"].push(message !== undefined);
  return message;
}

function find(table, what, number) {
  if (!table.has(number)) throw new Error(`there is no ${what} ${number}`);
  return table.get(number);
}

function release(replica) {
  try {
    replica?.free?.();
  } catch {
    // A replica that has thrown may be beyond freeing, and that is no fault of the next history.
  }
}

/** Ends the process if the class lacks a method that the greeting calls for. */
function checkMethods(Replica, { features = [], views = [] }) {
  const needs = features.map((feature) => [`the feature "${feature}"`, METHODS[feature] ?? []]);
  needs.push(["every adapter", ["apply", "join", "read"]]);
  if (views.length > 0) needs.push(["a view", ["view"]]);
  for (const [reason, methods] of needs) {
    const missing = methods.find((method) => typeof Replica.prototype[method] !== "function");
    if (missing === undefined) continue;
    console.error(`${Replica.name} has no method ${missing}, which ${reason} needs`);
    process.exit(2);
  }
}

/**
 * Prints the greeting, and answers requests until the input ends.
 *
 * @param {new (data: string, actor: number) => Replica} Replica
 * @param {{name: string, data: string[], features?: string[], views?: string[], unit?: string, operations?: object}} greeting
 */
export async function serve(Replica, greeting) {
  checkMethods(Replica, greeting);
  const run = new Run(Replica);
  process.stdout.write(`${JSON.stringify({ protocol: 1, kind: "replica", ...greeting })}\n`);
  for await (const line of createInterface({ input: process.stdin })) {
    const request = JSON.parse(line);
    let answer;
    try {
      answer = JSON.stringify({ id: request.id, value: await run.perform(request) });
    } catch (error) {
      answer = JSON.stringify({ id: request.id, error: String(error) });
    }
    // Each answer is written at once, so that a crash or a hang is put down to the right request.
    process.stdout.write(`${answer}\n`);
  }
}
