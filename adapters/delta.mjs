// Applies deltas to plain values, for the views and diffs of an adapter. A delta is the list of steps that
// Quill made common: {retain: count, attributes}, {insert: content, attributes} and {delete: count}.

/** Changes an array by a delta. `plain` turns an inserted element into JSON data. */
export function patchList(list, delta, plain = (element) => element) {
  let at = 0;
  for (const step of delta) {
    if (step.insert !== undefined) list.splice(at, 0, ...step.insert.map(plain));
    if (step.delete !== undefined) list.splice(at, step.delete);
    at += step.insert?.length ?? step.retain ?? 0;
  }
}

/** Gives the runs of a rich text after a delta. Lengths count UTF-16 units, or elements if each `insert` is an array. */
export function patchRuns(runs, delta) {
  const rest = [...runs];
  const result = [];
  for (const step of delta) {
    if (step.insert !== undefined) result.push(marked({ insert: step.insert }, step.attributes));
    if (step.retain !== undefined) result.push(...take(rest, step.retain).map((run) => marked(run, step.attributes)));
    if (step.delete !== undefined) take(rest, step.delete);
  }
  return [...result, ...rest];
}

/** The text of some runs, without their marks. */
export function textOf(runs) {
  return runs.map(({ insert }) => insert).join("");
}

/** Removes the first `length` units from `runs`, and gives them. */
function take(runs, length) {
  const taken = [];
  for (let left = length; left > 0 && runs.length > 0; left -= taken.at(-1).insert.length) {
    const run = runs.shift();
    if (run.insert.length > left) runs.unshift({ ...run, insert: run.insert.slice(left) });
    taken.push({ ...run, insert: run.insert.slice(0, left) });
  }
  return taken;
}

/** Gives a run with more attributes. One that is null or undefined is removed. */
function marked(run, attributes) {
  const entries = Object.entries({ ...run.attributes, ...attributes });
  return { insert: run.insert, attributes: Object.fromEntries(entries.filter(([, value]) => value != null)) };
}
