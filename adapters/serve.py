"""Speaks the protocol of `revcheck laws` for a replicated type, so that an adapter is one class.

docs/testing-a-crdt.md is the guide. This file needs nothing but Python 3.10, and may be copied.

`Replica(data, actor)` makes one empty copy of the value. Only its first three methods are always needed.
A method that makes a change returns what the library would send, or None if it recorded no change.

    apply(ops, time)        performs the operations as one change
    join(other)             merges `other` in, and leaves it as it is
    read()                  gives the value as JSON data
    fork(actor)             gives a copy; without it, a new replica joins this one
    reload(actor)           saves this replica, and gives the loaded copy
    deliver(message)        receives what `apply`, `undo` or `redo` returned
    undo(time), redo(time)
    version()               gives the library's name for the present state
    checkout(version)       gives the value at a version
    patch(start, end)       gives the value at `start` with the diff to `end` applied
    view(name)              gives the value in another way
"""

import json
import sys
from dataclasses import dataclass, field
from typing import Any

# The methods that each feature needs.
METHODS = {
    "reload": ["reload"],
    "resume": ["reload"],
    "messages": ["deliver"],
    "undo": ["undo", "redo"],
    "versions": ["version", "checkout"],
    "diffs": ["version", "patch"],
}


@dataclass
class Revision:
    """A replica, with the steps that it can undo and redo.

    To revcheck every apply is one step, but libraries keep no step for a change that did nothing.
    So the stacks say which steps the library has.
    """

    replica: Any
    stacks: dict[str, list[bool]] = field(default_factory=lambda: {"undo": [], "redo": []})

    def apply(self, ops: list[list[Any]], time: int | None) -> Any:
        message = self.replica.apply(ops, time)
        self.stacks["undo"].append(message is not None)
        self.stacks["redo"].clear()
        return message

    def revert(self, verb: str, time: int | None) -> Any:
        if not self.stacks[verb]:
            return None
        message = getattr(self.replica, verb)(time) if self.stacks[verb].pop() else None
        self.stacks["redo" if verb == "undo" else "undo"].append(message is not None)
        return message


class Run:
    """The replicas, messages and versions of the history that is being run."""

    def __init__(self, make: type) -> None:
        self.make = make
        self.data = ""
        self.revisions: dict[int, Revision] = {}
        self.messages: dict[int | None, Any] = {}
        self.versions: dict[int, Any] = {}

    def perform(self, request: dict[str, Any]) -> Any:
        """Does what a request asks, and gives the value of the answer if it has one."""
        if request["do"] == "new":
            return self.start(request)
        revision = self.revisions[request["rev"]]
        replica = revision.replica
        match request:
            case {"do": "fork", "child": child, "actor": actor}:
                self.revisions[child] = Revision(self.fork(replica, actor))
            case {"do": "reload", "child": child, "actor": actor}:
                self.revisions[child] = Revision(replica.reload(actor))
            case {"do": "join", "other": other}:
                replica.join(self.revisions[other].replica)
            case {"do": "apply"}:
                ops = request.get("ops") or [request["op"]]
                self.messages[request.get("message")] = revision.apply(ops, request.get("time"))
            case {"do": "undo" | "redo" as verb}:
                self.messages[request.get("message")] = revision.revert(verb, request.get("time"))
            case {"do": "deliver", "message": number}:
                if self.messages[number] is not None:
                    replica.deliver(self.messages[number])
            case {"do": "version", "version": number}:
                self.versions[number] = replica.version()
            case {"do": "checkout", "version": number}:
                return replica.checkout(self.versions[number])
            case {"do": "patch", "from": start, "to": end}:
                return replica.patch(self.versions[start], self.versions[end])
            case {"do": "read", "view": name}:
                return replica.view(name)
            case {"do": "read"}:
                return replica.read()
            case _:
                raise ValueError(f"the request {request['do']!r} is not known")
        return None

    def start(self, request: dict[str, Any]) -> None:
        self.revisions.clear()
        self.messages.clear()
        self.versions.clear()
        self.data = request["data"]
        self.revisions[request["rev"]] = Revision(self.make(self.data, request["actor"]))

    def fork(self, replica: Any, actor: int) -> Any:
        if hasattr(replica, "fork"):
            return replica.fork(actor)
        child = self.make(self.data, actor)
        child.join(replica)
        return child


def check_methods(make: type, greeting: dict[str, Any]) -> None:
    """Ends the process if the class lacks a method that the greeting calls for."""
    needs = {f'the feature "{feature}"': METHODS.get(feature, []) for feature in greeting.get("features", [])}
    needs["every adapter"] = ["apply", "join", "read"]
    if greeting.get("views"):
        needs["a view"] = ["view"]
    for reason, methods in needs.items():
        for method in methods:
            if not hasattr(make, method):
                print(f"{make.__name__} has no method {method}, which {reason} needs", file=sys.stderr)
                sys.exit(2)


def serve(make: type, **greeting: Any) -> None:
    """Prints the greeting, and answers requests until the input ends."""
    check_methods(make, greeting)
    run = Run(make)
    print(json.dumps({"protocol": 1, "kind": "replica", **greeting}), flush=True)
    for line in sys.stdin.buffer:
        request = json.loads(line)
        try:
            answer = json.dumps({"id": request["id"], "value": run.perform(request)}, allow_nan=False)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in a Rust extension is not an Exception.
            answer = json.dumps({"id": request["id"], "error": repr(error)})
        print(answer, flush=True)
