"""A text's indices count UTF-8 bytes, and not the characters of a Python string."""

from pycrdt import Doc, Text

text = Doc().get("t", type=Text)
text.insert(0, "ж")
text.insert(1, "a")
text.insert(2, "b")

assert str(text) == "жab", str(text)
