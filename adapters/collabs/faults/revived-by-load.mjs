// Two copies each delete one of two elements. A third loads both states, and keeps an element.

import assert from "node:assert/strict";
import collabs from "@collabs/collabs";

function replica(id) {
  const runtime = new collabs.CRuntime({ debugReplicaID: id, autoTransactions: "debugOp" });
  return { runtime, list: runtime.registerCollab("list", (init) => new collabs.CValueList(init)) };
}

const [r0, r1, r2] = ["r0", "r1", "r2"].map(replica);
r0.list.insert(0, "a");
r1.runtime.load(r0.runtime.save());
r1.list.insert(0, "b");
r2.runtime.load(r1.runtime.save());
r2.list.delete(1);
r1.list.delete(0);
r0.runtime.load(r1.runtime.save());
r0.runtime.load(r2.runtime.save());

assert.deepEqual(r0.list.slice(), []);
