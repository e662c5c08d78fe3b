"""One side makes "a" bold and the other "ab". The "b" is not bold afterwards."""

from pycrdt import Doc, Text

left = Doc(client_id=1)
right = Doc(client_id=2)
text = left.get("t", type=Text)
text.insert(0, "ab")
right.apply_update(left.get_update())

text.format(0, 1, {"bold": True})
right.get("t", type=Text).format(0, 2, {"bold": True})
for _ in range(3):
    left.apply_update(right.get_update())
    right.apply_update(left.get_update())

assert all(marks == {"bold": True} for _, marks in text.diff()), text.diff()
