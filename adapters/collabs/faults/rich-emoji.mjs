// Inserting an emoji into a rich text throws "Index out of bounds".

import assert from "node:assert/strict";
import collabs from "@collabs/collabs";

const text = new collabs.CRuntime().registerCollab("text", (init) => new collabs.CRichText(init));

assert.doesNotThrow(() => text.insert(0, "😀", {}));
