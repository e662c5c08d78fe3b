"""Four updates arrive out of order. One of them is not performed, although nothing is missing."""

from pycrdt import Array, Doc

writer = Doc()
written = writer.get("l", type=Array)
updates = []
writer.observe(lambda event: updates.append(event.update))
for index, value in [(0, "a"), (0, "b"), (0, "c"), (3, "d")]:
    written.insert(index, value)

reader = Doc()
received = reader.get("l", type=Array)
for number in [0, 2, 3, 1]:
    reader.apply_update(updates[number])

assert received.to_py() == written.to_py(), received.to_py()
