// b loads a's state and deletes a's element. c receives b's message before a's, and keeps the element for good.

import assert from "node:assert/strict";
import collabs from "@collabs/collabs";

function replica(id) {
  const runtime = new collabs.CRuntime({ debugReplicaID: id, autoTransactions: "debugOp" });
  const list = runtime.registerCollab("list", (init) => new collabs.CValueList(init));
  const sent = [];
  runtime.on("Send", ({ message }) => sent.push(message));
  return { runtime, list, sent };
}

const [a, b, c] = ["a", "b", "c"].map(replica);
a.list.insert(0, "x");
b.runtime.load(a.runtime.save());
b.list.delete(0);
for (const message of [...b.sent, ...a.sent]) c.runtime.receive(message);

assert.deepEqual(c.list.slice(), b.list.slice());
