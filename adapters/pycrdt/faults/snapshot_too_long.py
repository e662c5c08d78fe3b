"""A snapshot of a text of one character shows what was typed after it."""

from pycrdt import Doc, Snapshot, Text

doc = Doc(skip_gc=True)
text = doc.get("t", type=Text)
text.insert(0, "a")
snapshot = Snapshot.from_doc(doc)
text.insert(1, "b")

past = str(Doc.from_snapshot(snapshot, doc).get("t", type=Text))
assert past == "a", past
