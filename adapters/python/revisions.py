"""A small library of concurrent revisions, without threads.

The result of a program does not depend on its schedule, so this library takes the simplest one: a
child runs to its end inside the fork. It writes in place, and then its writes are undone and kept
for the join.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

Merge = Callable[[Any, Any, Any], Any]

CONFLICTS = ("written", "touched", "changed", "always")


class AlreadyJoined(Exception):
    """A revision was joined a second time."""


class Version:
    """A value as one write left it. Two views share a version if they have seen the same writes."""

    def __init__(self, value: Any) -> None:
        self.value = value


class Variable:
    def __init__(self, merge: Merge | None) -> None:
        self.merge = merge
        self.version: Any = None  # as the running revision sees it


class Revision:
    """A running revision, and once it has ended, its handle."""

    def __init__(self, conflict: str = "written") -> None:
        self.conflict = conflict
        # The snapshot's version of each variable written, or None if the snapshot lacks it.
        self.overwritten: dict[Variable, Version | None] = {}
        # From its end until its join: each variable written, the snapshot's version and its own.
        self.writes: list[tuple[Variable, Version | None, Version]] | None = None
        self.result: Any = None
        self.error: Exception | None = None

    def new(self, value: Any, merge: Merge | None = None) -> Variable:
        """Makes a variable. On a conflict it gets merge(snapshot, joiner, joinee), or the joinee's."""
        variable = Variable(merge)
        self.set(variable, value)
        return variable

    def get(self, variable: Variable) -> Any:
        return variable.version.value

    def set(self, variable: Variable, value: Any) -> None:
        self._install(variable, Version(value))

    def fork(self, body: Callable[[Revision], Any]) -> Revision:
        """Runs body(child) in isolation, and returns the child. Its exception waits for the join."""
        child = Revision(self.conflict)
        try:
            child.result = body(child)
        except Exception as error:
            child.error = error
        child.writes = [(variable, old, variable.version) for variable, old in child.overwritten.items()]
        for variable, old in child.overwritten.items():
            variable.version = old
        child.overwritten = {}
        return child

    def join(self, joinee: Revision) -> Any:
        """Merges the joinee's writes, and returns its result."""
        writes, joinee.writes = joinee.writes, None
        if writes is None:
            raise AlreadyJoined()
        if joinee.error:
            raise joinee.error
        for variable, snapshot, theirs in writes:
            ours = variable.version
            if variable.merge and snapshot and self._in_conflict(snapshot, ours):
                self.set(variable, variable.merge(snapshot.value, ours.value, theirs.value))
            elif self.conflict == "touched":
                self.set(variable, theirs.value)  # a new version, so that the join counts as a write
            else:
                self._install(variable, theirs)
        return joinee.result

    def abandon(self, other: Revision) -> None:
        """Drops the writes of a revision."""
        other.writes = None

    def _in_conflict(self, snapshot: Version, ours: Version) -> bool:
        if self.conflict == "changed":
            return ours.value != snapshot.value
        return self.conflict == "always" or ours is not snapshot

    def _install(self, variable: Variable, version: Version) -> None:
        self.overwritten.setdefault(variable, variable.version)
        variable.version = version
