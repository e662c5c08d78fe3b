// A correct replicated type with every feature, or the same with one of the bugs in bugs.mjs:
//
//   revcheck laws -- node adapter.mjs [--bug NAME] [--unit utf-16|code-point|utf-8]

import { parseArgs } from "node:util";
import { serve } from "../../adapters/serve.mjs";
import { BUGS } from "./bugs.mjs";
import { Replica } from "./replica.mjs";
import { plant } from "./switch.mjs";

const { values } = parseArgs({ options: { bug: { type: "string" }, unit: { type: "string" } } });
if (values.bug !== undefined && !Object.hasOwn(BUGS, values.bug)) {
  console.error(`there is no bug "${values.bug}": bugs.mjs lists them`);
  process.exit(2);
}
plant(values.bug);
Replica.unit = values.unit ?? BUGS[values.bug]?.unit ?? "utf-16";

await serve(Replica, {
  name: "planted",
  data: ["map", "list", "text", "counter", "rich"],
  features: [
    ...["reload", "symmetric", "pull", "replace", "duplicates", "any-value", "strong-order", "no-interleaving"],
    ...["move", "messages", "any-order", "transactions", "undo", "versions", "diffs", "resume"],
  ],
  views: ["events"],
  unit: Replica.unit,
});
