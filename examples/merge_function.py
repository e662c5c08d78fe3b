"""A three-way merge of dictionaries, and its adapter: revcheck laws -- python3 merge_function.py"""

import json
import sys
from typing import Any

ABSENT = object()


def merge(base: dict[str, Any], mine: dict[str, Any], theirs: dict[str, Any]) -> dict[str, Any]:
    """Takes their value for each key that they changed, and mine for the other keys."""
    merged = {}
    for key in {**mine, **theirs}:
        # Python takes 1 and True for equal, so the types are compared too.
        old, new = base.get(key, ABSENT), theirs.get(key, ABSENT)
        value = mine.get(key, ABSENT) if (type(old), old) == (type(new), new) else new
        if value is not ABSENT:
            merged[key] = value
    return merged


print(json.dumps({"protocol": 1, "name": "dict-merge", "kind": "merge", "data": ["map"]}), flush=True)
for line in sys.stdin.buffer:
    request = json.loads(line)
    value = merge(request["base"], request["mine"], request["theirs"])
    print(json.dumps({"id": request["id"], "value": value}), flush=True)
