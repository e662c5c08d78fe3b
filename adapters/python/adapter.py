"""revcheck's adapter for revisions.py: revcheck conform -- python3 adapter.py"""

import argparse
import json
import sys
from typing import Any

from revisions import CONFLICTS, AlreadyJoined, Merge, Revision, Variable

FEATURES = """cumulative max min nested-forks passed-handles child-locations stored-values unjoined
double-join custom-merge join-result abandon""".split()


def wrap(n: int) -> int:
    return (n + 2**63) % 2**64 - 2**63


MERGES: dict[str, Merge | None] = {
    "versioned": None,
    "cumulative": lambda snapshot, joiner, joinee: wrap(joiner + joinee - snapshot),
    "max": lambda snapshot, joiner, joinee: max(joiner, joinee),
    "min": lambda snapshot, joiner, joinee: min(joiner, joinee),
    "weighted": lambda snapshot, joiner, joinee: (2 * snapshot + 3 * joiner + 5 * joinee) % 1_000_003,
}
OPERATORS = {
    "+": lambda a, b: wrap(a + b),
    "-": lambda a, b: wrap(a - b),
    "*": lambda a, b: wrap(a * b),
    "==": lambda a, b: a == b,
    "<": lambda a, b: a < b,
}


def evaluate(term: list[Any], env: dict[str, Any], revision: Revision) -> Any:
    def value(subterm: list[Any]) -> Any:
        return evaluate(subterm, env, revision)

    match term:
        case ["var", name]:
            return env[name]
        case ["app", function, argument]:
            return value(function)(value(argument), revision)
        case ["lam", name, body]:
            # A function runs in the revision that calls it, not in the one that made it.
            return lambda argument, caller: evaluate(body, {**env, name: argument}, caller)
        case ["unit"]:
            return None
        case ["bool", truth]:
            return truth
        case ["int", digits]:
            return int(digits)
        case ["if", condition, yes, no]:
            return value(yes if value(condition) else no)
        case ["op", symbol, left, right]:
            return OPERATORS[symbol](value(left), value(right))
        case ["ref", isolation, initial]:
            return revision.new(value(initial), MERGES[isolation])
        case ["get", location]:
            return revision.get(value(location))
        case ["set", location, new]:
            return revision.set(value(location), value(new))
        case ["fork", body]:
            return revision.fork(lambda child: evaluate(body, env, child))
        case ["join", handle]:
            revision.join(value(handle))
            return None
        case ["join-result", handle]:
            return revision.join(value(handle))
        case ["abandon", handle]:
            return revision.abandon(value(handle))
    raise ValueError(f"unknown term {term[0]!r}")


def show(value: Any) -> str:
    names = {type(None): "unit", type(show): "<fun>", Variable: "<loc>", Revision: "<rev>"}
    return names.get(type(value)) or json.dumps(value)


def answer(program: list[Any], conflict: str) -> dict[str, str]:
    try:
        return {"outcome": "finished", "value": show(evaluate(program, {}, Revision(conflict)))}
    except AlreadyJoined:
        return {"outcome": "collapsed"}
    except Exception as error:
        return {"outcome": "error", "message": repr(error)}


def features(text: str) -> list[str]:
    names = {"all": FEATURES, "none": []}.get(text, text.split(","))
    if not set(names) <= set(FEATURES):
        raise argparse.ArgumentTypeError(f"expected all, none or some of {','.join(FEATURES)}")
    return names


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--conflict", choices=CONFLICTS, default="written")
parser.add_argument("--features", type=features, default="all", help="all, none or a list with commas")
options = parser.parse_args()

sys.setrecursionlimit(20_000)  # a child runs on its parent's stack
print(json.dumps({"protocol": 1, "name": "revisions.py", **vars(options)}), flush=True)
for line in sys.stdin.buffer:
    request = json.loads(line)
    print(json.dumps({"id": request["id"], **answer(request["program"], options.conflict)}), flush=True)
