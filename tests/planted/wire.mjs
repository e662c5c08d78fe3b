// The form in which changes travel and are saved. It is JSON, so a bug of a binary format is written as its effect.

import { bug } from "./switch.mjs";

export function encode(change) {
  return JSON.stringify({ ...change, ops: change.ops.map((op, index) => encodeOp(op, change.ops[index - 1], change.ops)) });
}

export function decode(text) {
  return JSON.parse(text);
}

function encodeOp(op, previous, ops) {
  const sent = { ...op };
  if (typeof op.value === "number") sent.value = encodeNumber(op.value);
  if (typeof op.value === "string") sent.value = encodeString(op.value);
  if (op.type === "add") sent.amount = encodeNumber(op.amount);
  if (op.type === "put") sent.key = bug("normalized-keys") ? op.key.normalize("NFC") : encodeString(op.key);
  if (bug("range-as-run") && previous && ops.every(({ type }) => type === "hide")) {
    const [clock, actor] = ops[0].item.split("@");
    sent.item = `${Number(clock) + ops.indexOf(op)}@${actor}`;
  }
  return sent;
}

function encodeNumber(number) {
  if (bug("fifteen-digits") && !Number.isInteger(number)) return Number(number.toPrecision(15));
  if (bug("zigzag-overflow") && number === (number | 0)) {
    const zigzag = (number << 1) ^ (number >> 31);
    return (zigzag >> 1) ^ -(zigzag & 1);
  }
  return number;
}

function encodeString(string) {
  if (bug("length-128") && Buffer.byteLength(string) === 128) return "";
  if (bug("byte-order-mark")) return string.replace(/^\ufeff/, "");
  if (bug("last-backslash")) return string.replace(/\\$/, "");
  if (bug("revived-dates") && /^\d{4}-\d\d-\d\d(T[\d:.]+Z)?$/.test(string)) return new Date(string).toJSON() ?? string;
  return string;
}
