// Turns the operations of the protocol, which name indices, into those of the state, which name items.

import { bug } from "./switch.mjs";

/** Gives the operations that `op` stands for. `name(n)` is the name that the one at index `n` will get. */
export function translate([verb, ...operands], { state, data, unit, name }) {
  if (data === "counter") return [{ type: "add", amount: operands[0] }];
  if (data === "map") return [{ type: "put", key: operands[0], value: operands[1] }];
  const elements = state.elements();
  if (data === "list") return onList(verb, operands, elements);
  return onText(verb, operands, { elements, unit, name });
}

function onList(verb, [index, operand], elements) {
  if (verb === "insert") return [{ type: "insert", after: anchor(elements, index), value: operand, marks: {} }];
  const { item, slot } = elements[index];
  if (verb === "delete") return [{ type: "hide", item }];
  if (verb === "set") return [{ type: "replace", item, value: operand }];
  const others = elements.filter((element) => element.slot !== slot);
  return [{ type: "move", item, from: slot, after: anchor(others, operand) }];
}

function onText(verb, [index, ...operands], { elements, unit, name }) {
  const start = position(elements, index, unit);
  if (verb === "insert") {
    const characters = unit === "utf-16" ? operands[0].split("") : [...operands[0]];
    // Bold grows at its end, and a link does not.
    const marks = { bold: elements[start - 1]?.marks.bold ?? null };
    const first = anchor(elements, start);
    return characters.map((value, n) => ({ type: "insert", after: n === 0 ? first : name(n - 1), value, marks }));
  }
  if (verb === "delete") {
    const end = operands.length === 0 ? start + 1 : position(elements, index + operands[0], unit);
    return elements.slice(start, end).map(({ item }) => ({ type: "hide", item }));
  }
  const [to, key, value] = operands;
  return elements.slice(start, position(elements, to, unit)).map(({ item }) => ({ type: "mark", item, key, value }));
}

function anchor(elements, index) {
  return index === 0 ? "head" : elements[index - 1].slot;
}

/** The number of characters before an index. */
function position(elements, index, unit) {
  let count = 0;
  for (let passed = 0; passed < index; count += 1) passed += width(elements[count].value, unit);
  return count;
}

function width(character, unit) {
  if (unit !== "utf-8") return 1;
  const bytes = Buffer.byteLength(character);
  return bug("three-bytes-at-most") ? Math.min(bytes, 3) : bytes;
}
