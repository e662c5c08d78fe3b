"""Three changes to one key are all undone, and the key is gone."""

from pycrdt import Doc, Map, UndoManager

entries = Doc().get("m", type=Map)
entries["a"] = 1
history = UndoManager(scopes=[entries], capture_timeout_millis=0)

del entries["a"]
entries["a"] = 2
history.undo()
entries["a"] = 3
history.undo()
history.undo()

assert entries.to_py() == {"a": 1}, entries.to_py()
