"""revcheck's adapter for pycrdt: revcheck laws -- python3 adapter.py"""

import sys
from itertools import groupby
from pathlib import Path
from typing import Any

from pycrdt import Array, Doc, Map, Snapshot, Text, UndoManager

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from serve import serve

TYPES = {"map": Map, "list": Array, "text": Text, "rich": Text}


def perform(root: Any, op: list[Any]) -> None:
    match op:
        case ["set", key, value]:
            root[key] = value
        case ["delete", str(key)]:
            root.pop(key, None)
        case ["insert", at, value]:
            root.insert(at, value)
        case ["delete", at]:
            del root[at]
        case ["delete", at, count]:
            del root[at : at + count]
        case ["mark", start, end, key, value]:
            root.format(start, end, {key: value})


def follow(mirror: Any, event: Any) -> None:
    """Keeps a copy up to date from a change event. That of a text is a list of bytes, each with its marks."""
    if isinstance(mirror, dict):
        for key, change in event.keys.items():
            if change["action"] == "delete":
                del mirror[key]
            else:
                mirror[key] = change["newValue"]
        return
    at = 0
    for step in event.delta:
        marks = step.get("attributes", {})
        match step:
            case {"delete": count}:
                del mirror[at : at + count]
            case {"retain": count}:
                if marks:
                    mirror[at : at + count] = [(byte, old | marks) for byte, old in mirror[at : at + count]]
                at += count
            case {"insert": new}:
                elements = [(byte, marks) for byte in new.encode()] if isinstance(new, str) else new
                mirror[at:at] = elements
                at += len(elements)


def runs(mirror: list[tuple[int, dict[str, Any]]]) -> list[dict[str, Any]]:
    groups = groupby(mirror, lambda pair: {key: value for key, value in pair[1].items() if value is not None})
    return [{"insert": bytes(byte for byte, _ in group).decode(), "attributes": marks} for marks, group in groups]


class Replica:
    def __init__(self, data: str, actor: int) -> None:
        self.data = data
        # Snapshots need garbage collection to be off.
        self.doc: Doc[Any] = Doc(client_id=actor, skip_gc=True)
        self.root = self.doc.get("v", type=TYPES[data])
        # The listeners hold these two and not the replica, which could then never be freed.
        mirror = self.mirror = {} if data == "map" else []
        updates = self.updates = []
        self.root.observe(lambda event: follow(mirror, event))
        self.doc.observe(lambda event: updates.append(event.update))
        self.history = UndoManager(scopes=[self.root], capture_timeout_millis=0)
        self.history.include_origin("local")

    def read(self) -> Any:
        return self.value(self.root)

    def value(self, root: Any) -> Any:
        if self.data == "rich":
            return [{"insert": text, "attributes": marks or {}} for text, marks in root.diff()]
        return root.to_py()

    def apply(self, ops: list[list[Any]], time: int) -> list[bytes] | None:
        self.updates.clear()
        with self.doc.transaction(origin="local"):
            for op in ops:
                perform(self.root, op)
        return self.updates.copy() or None

    def deliver(self, updates: list[bytes]) -> None:
        for update in updates:
            self.doc.apply_update(update)

    def join(self, other: "Replica") -> None:
        self.doc.apply_update(other.doc.get_update(self.doc.get_state()))

    def reload(self, actor: int) -> "Replica":
        loaded = Replica(self.data, actor)
        loaded.doc.apply_update(self.doc.get_update())
        return loaded

    def undo(self, time: int) -> list[bytes] | None:
        self.updates.clear()
        self.history.undo()
        return self.updates.copy() or None

    def redo(self, time: int) -> list[bytes] | None:
        self.updates.clear()
        self.history.redo()
        return self.updates.copy() or None

    def version(self) -> Snapshot:
        return Snapshot.from_doc(self.doc)

    def checkout(self, snapshot: Snapshot) -> Any:
        return self.value(Doc.from_snapshot(snapshot, self.doc).get("v", type=TYPES[self.data]))

    def view(self, name: str) -> Any:
        if self.data == "text":
            return bytes(byte for byte, _ in self.mirror).decode()
        return runs(self.mirror) if self.data == "rich" else self.mirror


serve(
    Replica,
    name="pycrdt",
    data=list(TYPES),
    features=[
        *["reload", "resume", "symmetric", "pull", "duplicates", "strong-order", "no-interleaving"],
        *["messages", "any-order", "transactions", "undo", "versions"],
    ],
    views=["events"],
    unit="utf-8",
)
