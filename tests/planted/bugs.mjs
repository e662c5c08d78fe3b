// The planted bugs. A model wrote them without sight of revcheck's generators.
//
// Each has the kind of `data` on which it is looked for, and a `witness`. The witness is given two empty replicas
// with the actors 1 and 2, and returns two values that a law says are equal. Under the bug they differ.

let now = 0;

/** Makes one change, later than all before it, and gives its message. */
function edit(replica, ...ops) {
  now += 1;
  return replica.apply(ops, now);
}

function undo(replica) {
  now += 1;
  return replica.undo(now);
}

function exchange(a, b) {
  a.join(b);
  b.join(a);
  return [a.read(), b.read()];
}

/** A bug that shows when one entry of a map is sent to a peer. */
function inTransit(key, value) {
  return {
    data: "map",
    witness(a, b) {
      edit(a, ["set", key, value]);
      return exchange(a, b);
    },
  };
}

export const BUGS = {
  // A replica does not count its own changes as seen, so it performs one that is sent back to it.
  echo: {
    data: "counter",
    witness(a) {
      a.deliver(edit(a, ["add", 1]));
      return [a.read(), 1];
    },
  },
  // A message that arrives twice while it has to wait is performed twice.
  "twice-while-waiting": {
    data: "counter",
    witness(a, b) {
      const first = edit(a, ["add", 1]);
      const second = edit(a, ["add", 2]);
      for (const message of [second, second, first]) b.deliver(message);
      return [b.read(), 3];
    },
  },
  // The waiting messages are looked at once, so one that waits for another of them stays.
  "one-pass": {
    data: "list",
    witness(a, b) {
      const messages = ["x", "y", "z"].map((value) => edit(a, ["insert", 0, value]));
      for (const message of messages.reverse()) b.deliver(message);
      return [b.read(), a.read()];
    },
  },
  // A join brings what a message waits for, and the message goes on waiting.
  "join-leaves-queue": {
    data: "map",
    witness(a, b) {
      edit(a, ["set", "k", 1]);
      const early = a.fork(3);
      b.deliver(edit(a, ["set", "k", 2]));
      b.join(early);
      return [b.read(), { k: 2 }];
    },
  },
  // A save counts the waiting messages as performed.
  "save-counts-waiting": {
    data: "text",
    witness(a, b) {
      edit(a, ["insert", 0, "x"]);
      b.deliver(edit(a, ["insert", 1, "y"]));
      const loaded = b.reload(3);
      loaded.join(a);
      return [loaded.read(), "xy"];
    },
  },
  // Two writes to a key in one transaction have the same stamp, and a peer keeps the first.
  "transaction-tie": {
    data: "map",
    witness(a, b) {
      edit(a, ["set", "k", 1], ["set", "k", 2]);
      return exchange(a, b);
    },
  },
  // A peer's clock moves on by one for a whole transaction, so its next insert can land too far right.
  "one-tick-a-change": {
    data: "list",
    witness(a, b) {
      edit(b, ["insert", 0, "x"], ["insert", 0, "y"]);
      a.join(b);
      edit(a, ["insert", 0, "z"]);
      return [a.read(), ["z", "y", "x"]];
    },
  },
  // The parts of a transaction are undone in the order in which they were made.
  "undo-forwards": {
    data: "map",
    witness(a) {
      edit(a, ["set", "k", 1], ["set", "k", 2]);
      undo(a);
      return [a.read(), {}];
    },
  },
  // An undo goes back to the total before the change, and so takes back what others have added since.
  "undo-to-old-total": {
    data: "counter",
    witness(a, b) {
      edit(a, ["add", 1]);
      edit(b, ["add", 2]);
      a.join(b);
      undo(a);
      return [a.read(), 2];
    },
  },
  // Undoing a mark removes it, whatever was there before.
  "undo-unmarks": {
    data: "rich",
    witness(a) {
      edit(a, ["insert", 0, "x"]);
      edit(a, ["mark", 0, 1, "link", "old"]);
      const before = a.read();
      edit(a, ["mark", 0, 1, "link", "new"]);
      undo(a);
      return [a.read(), before];
    },
  },
  // A version is taken for a Lamport time, so it includes concurrent changes.
  "version-as-clock": {
    data: "text",
    witness(a, b) {
      edit(a, ["insert", 0, "x"]);
      edit(b, ["insert", 0, "y"]);
      const version = a.version();
      a.join(b);
      return [a.checkout(version), "x"];
    },
  },
  // A save leaves out overwritten values, which old versions need.
  "save-drops-overwritten": {
    data: "map",
    witness(a) {
      edit(a, ["set", "k", 1]);
      const version = a.version();
      edit(a, ["set", "k", 2]);
      return [a.reload(3).checkout(version), { k: 1 }];
    },
  },
  // A diff that brings deleted text back leaves out its marks.
  "diff-revives-plain": {
    data: "rich",
    witness(a) {
      edit(a, ["insert", 0, "x"]);
      edit(a, ["mark", 0, 1, "bold", true]);
      const bold = a.version();
      edit(a, ["delete", 0, 1]);
      return [a.patch(a.version(), bold), a.checkout(bold)];
    },
  },
  // A loaded replica numbers its changes from 1, so under its old actor peers take them for repeats.
  "resume-from-one": {
    data: "list",
    witness(a, b) {
      edit(a, ["insert", 0, "x"]);
      const resumed = a.reload(1);
      edit(resumed, ["insert", 1, "y"]);
      return exchange(resumed, b);
    },
  },
  // An event does not mention a mark that was removed.
  "event-omits-unmark": {
    data: "rich",
    witness(a) {
      edit(a, ["insert", 0, "x"]);
      edit(a, ["mark", 0, 1, "bold", true]);
      a.view("events");
      edit(a, ["mark", 0, 1, "bold", null]);
      return [a.view("events"), a.read()];
    },
  },
  // A move is a delete and an insert, so two concurrent moves double the element.
  "move-as-copy": {
    data: "list",
    witness(a, b) {
      edit(a, ["insert", 0, "x"], ["insert", 1, "y"]);
      b.join(a);
      edit(a, ["move", 0, 1]);
      edit(b, ["move", 0, 1]);
      a.join(b);
      return [a.read(), ["y", "x"]];
    },
  },
  // All the marks of a character share one stamp, so a link can lose to a concurrent bold.
  "one-stamp-for-marks": {
    data: "rich",
    witness(a, b) {
      edit(a, ["insert", 0, "x"]);
      b.join(a);
      edit(a, ["mark", 0, 1, "link", "url"]);
      edit(b, ["mark", 0, 1, "bold", true]);
      return exchange(a, b);
    },
  },
  // A deleted range is sent as its first character and a count, as though it had been typed in one run.
  "range-as-run": {
    data: "text",
    unit: "code-point",
    witness(a, b) {
      edit(a, ["insert", 0, "y"]);
      edit(a, ["insert", 0, "x"]);
      edit(a, ["delete", 0, 2]);
      return exchange(a, b);
    },
  },
  // An emoji is counted as three bytes.
  "three-bytes-at-most": {
    data: "text",
    unit: "utf-8",
    witness(a) {
      edit(a, ["insert", 0, "😀y"]);
      edit(a, ["insert", 4, "x"]);
      return [a.read(), "😀xy"];
    },
  },
  // Of two writes in the same millisecond, each side keeps its own.
  "tie-keeps-mine": {
    data: "map",
    witness(a, b) {
      a.apply([["set", "k", 1]], 5);
      b.apply([["set", "k", 2]], 5);
      return exchange(a, b);
    },
  },

  // The rest need an unusual value, or hundreds of operations.

  // A float is sent with 15 digits.
  "fifteen-digits": inTransit("k", 0.1 + 0.2),
  // The zigzag code of an integer from 2³⁰ to 2³¹ overflows.
  "zigzag-overflow": inTransit("k", 2 ** 30),
  // A string that looks like a date is read as one.
  "revived-dates": inTransit("k", "2024-02-29"),
  // A length of exactly 128 is written in one byte, whose top bit means something else.
  "length-128": inTransit("k", "x".repeat(128)),
  // The decoder drops a byte order mark at the start of a string, as TextDecoder does.
  "byte-order-mark": inTransit("k", "\ufeffx"),
  // A backslash at the end of a string is taken for an escape.
  "last-backslash": inTransit("k", "C:\\"),
  // Keys are put in Unicode's composed form when they are sent.
  "normalized-keys": inTransit("e\u0301", 1),
  // A patch takes a slash in a key for a step in a path.
  "slash-in-path": {
    data: "map",
    witness(a) {
      edit(a, ["set", "a/b", 1]);
      return [a.view("events"), a.read()];
    },
  },
  // The writes to a key are counted in a byte, and a count of 0 means that it is absent.
  "hot-key": {
    data: "map",
    witness(a) {
      for (let n = 1; n <= 256; n += 1) edit(a, ["set", "k", n]);
      return [a.read(), { k: 256 }];
    },
  },
  // There is room for 127 inserts at one place, and later ones land one element too far right.
  "crowded-gap": {
    data: "list",
    witness(a) {
      for (let n = 1; n <= 128; n += 1) edit(a, ["insert", 0, `e${n}`]);
      return [a.read()[0], "e128"];
    },
  },
};
