"""A replicated map, and its adapter: revcheck laws -- python3 replicated_type.py"""

import json
import sys
from typing import Any


class LastWriterWins:
    """Each key holds [time, actor, present, value]. A merge keeps the entry that is latest."""

    def __init__(self, actor: int, entries: dict[str, list[Any]]) -> None:
        self.actor, self.entries = actor, dict(entries)

    def write(self, key: str, present: bool, value: Any) -> None:
        time = 1 + max((entry[0] for entry in self.entries.values()), default=0)
        self.entries[key] = [time, self.actor, present, value]

    def merge(self, other: "LastWriterWins") -> None:
        for key, entry in other.entries.items():
            if key not in self.entries or entry[:2] > self.entries[key][:2]:
                self.entries[key] = entry

    def value(self) -> dict[str, Any]:
        return {key: value for key, (_, _, present, value) in self.entries.items() if present}


revisions: dict[int, LastWriterWins] = {}


def perform(request: dict[str, Any]) -> Any:
    """Does what the request asks. Only `read` has a result."""
    match request:
        case {"do": "new", "rev": rev, "actor": actor}:
            revisions.clear()
            revisions[rev] = LastWriterWins(actor, {})
        case {"do": "fork", "rev": rev, "child": child, "actor": actor}:
            revisions[child] = LastWriterWins(actor, revisions[rev].entries)
        case {"do": "apply", "rev": rev, "op": ["set", key, value]}:
            revisions[rev].write(key, True, value)
        case {"do": "apply", "rev": rev, "op": ["delete", key]}:
            revisions[rev].write(key, False, None)
        case {"do": "join", "rev": rev, "other": other}:
            revisions[rev].merge(revisions[other])
        case {"do": "reload", "rev": rev, "child": child, "actor": actor}:
            saved = json.dumps(revisions[rev].entries)
            revisions[child] = LastWriterWins(actor, json.loads(saved))
        case {"do": "read", "rev": rev}:
            return revisions[rev].value()


features = ["reload", "symmetric", "pull"]
greeting = {"protocol": 1, "name": "lww-map", "kind": "replica", "data": ["map"], "features": features}
print(json.dumps(greeting), flush=True)
for line in sys.stdin.buffer:
    request = json.loads(line)
    try:
        answer = {"id": request["id"], "value": perform(request)}
    except Exception as error:
        answer = {"id": request["id"], "error": repr(error)}
    print(json.dumps(answer), flush=True)
