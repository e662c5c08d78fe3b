"""Restoring a snapshot of a list panics."""

from pycrdt import Array, Doc, Snapshot

doc = Doc(skip_gc=True, client_id=1)
array = doc.get("l", type=Array)
array.insert(0, "a")
array.insert(0, "b")
snapshot = Snapshot.from_doc(doc)
array.insert(1, "c")

try:
    past = Doc.from_snapshot(snapshot, doc).get("l", type=Array).to_py()
except BaseException as panic:
    past = panic
assert past == ["b", "a"], past
