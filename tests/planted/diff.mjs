// Differences between snapshots of a state, and the plain values to which they apply.

import { bug } from "./switch.mjs";

/** Gives the edits that turn one snapshot into another. */
export function diff(from, to) {
  const edits = [{ type: "add", amount: to.total - from.total }];
  for (const key of new Set([...from.entries.keys(), ...to.entries.keys()])) {
    const value = to.entries.get(key);
    if (value !== from.entries.get(key)) edits.push({ type: "put", key, value });
  }
  // Slots never change their order, so those on both sides stay where they are.
  const before = new Map(from.elements.map((element) => [element.slot, element]));
  const after = new Set(to.elements.map(({ slot }) => slot));
  for (let index = from.elements.length - 1; index >= 0; index -= 1) {
    if (!after.has(from.elements[index].slot)) edits.push({ type: "remove", index });
  }
  to.elements.forEach(({ slot, item, value, marks }, index) => {
    const old = before.get(slot);
    if (old === undefined) edits.push({ type: "insert", index, item, value, marks });
    else if (old.value !== value || old.marks !== marks) edits.push({ type: "update", index, value, marks });
  });
  return edits;
}

/** Changes a snapshot by edits. */
export function patch(snapshot, edits) {
  for (const { type, amount, key, index, value, marks } of edits) {
    if (type === "add") snapshot.total += amount;
    if (type === "put" && value === undefined) snapshot.entries.delete(key);
    if (type === "put" && value !== undefined) snapshot.entries.set(bug("slash-in-path") ? key.split("/")[0] : key, value);
    if (type === "remove") snapshot.elements.splice(index, 1);
    if (type === "insert") snapshot.elements.splice(index, 0, { value, marks });
    if (type === "update") snapshot.elements[index] = { value, marks };
  }
  return snapshot;
}

/** The value of a snapshot, as `read` gives it. */
export function render({ total, entries, elements }, data) {
  if (data === "counter") return total;
  if (data === "map") return Object.fromEntries(entries);
  if (data === "list") return elements.map(({ value }) => value);
  if (data === "text") return elements.map(({ value }) => value).join("");
  const runs = [];
  for (const { value, marks } of elements) {
    const attributes = withoutRemoved(marks);
    const last = runs.at(-1);
    if (last && last.attributes.bold === attributes.bold && last.attributes.link === attributes.link) last.insert += value;
    else runs.push({ insert: value, attributes });
  }
  return runs;
}

export function withoutRemoved(marks) {
  return Object.fromEntries(Object.entries(marks).filter(([, value]) => value !== null));
}
