"""Three merges of three-merge that hang or throw."""

import signal

from three_merge import merge


def give_up(*_: object) -> None:
    raise TimeoutError


signal.signal(signal.SIGALRM, give_up)
failures = []
for base, mine, theirs in [("a", "a", ""), ("ab", "abc", "adb"), ("ab", "b", "dacb")]:
    signal.alarm(1)
    try:
        merge(mine, theirs, base)
    except Exception as error:
        failures.append((base, mine, theirs, type(error).__name__))

assert not failures, failures
