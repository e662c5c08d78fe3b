// Checks that each bug's witness holds on the correct type and fails under the bug, without revcheck.
// It prints a line for each bug, with its name and its kind of data.

import assert from "node:assert/strict";
import { BUGS } from "./bugs.mjs";
import { Replica } from "./replica.mjs";
import { plant } from "./switch.mjs";

for (const [name, { data, unit = "utf-16", witness }] of Object.entries(BUGS)) {
  Replica.unit = unit;
  plant(undefined);
  assert.deepEqual(...witness(new Replica(data, 1), new Replica(data, 2)), `the witness of ${name} fails without it`);
  plant(name);
  assert.notDeepEqual(...witness(new Replica(data, 1), new Replica(data, 2)), `the witness of ${name} does not show it`);
  console.log(name, data);
}
