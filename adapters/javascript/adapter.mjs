// revcheck's adapter for revisions.mjs: revcheck conform -- node adapter.mjs

import { createInterface } from "node:readline";
import { parseArgs } from "node:util";
import { AlreadyJoined, CONFLICTS, Handle, Variable, run } from "./revisions.mjs";

const FEATURES = [
  "cumulative", "max", "min", "nested-forks", "passed-handles",
  "child-locations", "stored-values", "unjoined", "double-join",
  "custom-merge", "join-result", "abandon",
];

/** @param {bigint} n */
const wrap = (n) => BigInt.asIntN(64, n);

/** @type {Record<string, import("./revisions.mjs").Merge>} */
const MERGES = {
  cumulative: (snapshot, joiner, joinee) => wrap(joiner + joinee - snapshot),
  max: (snapshot, joiner, joinee) => (joiner > joinee ? joiner : joinee),
  min: (snapshot, joiner, joinee) => (joiner < joinee ? joiner : joinee),
  weighted: (snapshot, joiner, joinee) => (2n * snapshot + 3n * joiner + 5n * joinee) % 1_000_003n,
};
/** @type {Record<string, (a: bigint, b: bigint) => bigint | boolean>} */
const OPERATORS = {
  "+": (a, b) => wrap(a + b),
  "-": (a, b) => wrap(a - b),
  "*": (a, b) => wrap(a * b),
  "==": (a, b) => a === b,
  "<": (a, b) => a < b,
};

/** @typedef {{name: string, value: any, outer: Env} | null} Env */

/** @type {(env: any, name: string) => any} */
const lookup = (env, name) => (env.name === name ? env.value : lookup(env.outer, name));

/**
 * Unit is undefined. Other revisions get a turn at every `await`.
 * @param {any[]} term
 * @param {Env} env
 * @param {import("./revisions.mjs").Revision} revision
 * @returns {Promise<any>}
 */
async function evaluate([form, a, b, c], env, revision) {
  const value = (term) => evaluate(term, env, revision);
  switch (form) {
    case "unit": return undefined;
    case "bool": return a;
    case "int": return BigInt(a);
    case "var": return lookup(env, a);
    // A function runs in the revision that calls it, not in the one that made it.
    case "lam": return (value, caller) => evaluate(b, { name: a, value, outer: env }, caller);
    case "app": return (await value(a))(await value(b), revision);
    case "if": return value((await value(a)) ? b : c);
    case "op": return OPERATORS[a](await value(b), await value(c));
    case "ref": return revision.new(await value(b), MERGES[a]);
    case "get": return revision.get(await value(a));
    case "set": return revision.set(await value(a), await value(b));
    case "fork": return revision.fork((child) => evaluate(a, env, child));
    case "join": return void (await revision.join(await value(a)));
    case "join-result": return revision.join(await value(a));
    case "abandon": return revision.abandon(await value(a));
    default: throw new Error(`unknown term ${form}`);
  }
}

/** @type {(value: unknown) => string} */
function show(value) {
  if (value instanceof Variable) return "<loc>";
  if (value instanceof Handle) return "<rev>";
  return value instanceof Function ? "<fun>" : String(value ?? "unit");
}

/** @type {(program: any[], conflict: string) => Promise<object>} */
async function answer(program, conflict) {
  try {
    const value = await run((main) => evaluate(program, null, main), conflict);
    return { outcome: "finished", value: show(value) };
  } catch (error) {
    if (error instanceof AlreadyJoined) return { outcome: "collapsed" };
    return { outcome: "error", message: String(error) };
  }
}

/** @returns {{conflict: string, features: string[]}} */
function readOptions() {
  try {
    const options = { conflict: { type: "string" }, features: { type: "string" } };
    const { conflict = "written", features: list = "all" } = parseArgs({ options }).values;
    const features = list === "all" ? FEATURES : list === "none" ? [] : list.split(",");
    if (CONFLICTS.includes(conflict) && features.every((name) => FEATURES.includes(name))) {
      return { conflict, features };
    }
  } catch (error) {
    console.error(error.message);
  }
  console.error(`usage: adapter.mjs [--conflict ${CONFLICTS.join("|")}] [--features all|none|${FEATURES}]`);
  process.exit(2);
}

const options = readOptions();
console.log(JSON.stringify({ protocol: 1, name: "revisions.mjs", ...options }));
for await (const line of createInterface({ input: process.stdin })) {
  const { id, program } = JSON.parse(line);
  console.log(JSON.stringify({ id, ...(await answer(program, options.conflict)) }));
}
