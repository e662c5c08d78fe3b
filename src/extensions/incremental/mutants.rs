//! Planted bugs. Each leaves out one thing that correct reuse needs. Its witness is a program that
//! then ends differently from a run that reuses nothing.

use super::rules::{Policy, merge_bases, reads};
use crate::mutants::Mutant;

/// A mutant whose rules follow the sound policy except in one field.
macro_rules! mutant {
    ($name:literal, $about:literal, $field:ident: $slip:expr, $witness:literal $(,)?) => {
        Mutant {
            name: $name,
            about: $about,
            change: |semantics| Policy { $field: $slip, ..Policy::SOUND }.add_to(semantics),
            witness: $witness,
            oracle: "from-scratch",
        }
    };
}

pub(in crate::extensions) const MUTANTS: &[Mutant] = &[
    mutant!(
        "own-reads-missed",
        "a recorded revision does not depend on what it reads",
        on_get: |_, _, _| {},
        r"let x = ref 0 in repeat (record (\_. x := !x + 1)); !x",
    ),
    mutant!(
        "child-reads-missed",
        "a recorded joiner does not depend on what its child read",
        inputs_of_child: |joiner, child| merge_bases(joiner, child).collect(),
        r"let x = ref 0 in repeat (record (\_. rjoin (rfork (x := !x + 1)))); !x",
    ),
    mutant!(
        "merge-base-forgotten",
        "a recorded joiner does not depend on the base of a three-way merge",
        inputs_of_child: |_, child| reads(child).collect(),
        r"let x = ref[cumulative] 0 in
          let c = record (\u. let r = rfork (x := 1) in x := 1; rjoin r) in repeat c; !x",
    ),
    mutant!(
        "late-write-hides-read",
        "a write after the fork keeps a child's read from being the joiner's dependency",
        writes_seen_by: |recording, child| {
            recording.written_at_fork(child).map(|_| recording.written())
        },
        r"let x = ref 0 in let y = ref 0 in
          repeat (record (\_. let r = rfork (y := !x) in x := 1; rjoin r)); !y",
    ),
    mutant!(
        "same-value-write-dropped",
        "a write of the value that is already there is not recorded",
        on_set: |recording, local, l, value| {
            if local.read(l).is_none_or(|cell| cell.value() != value) {
                (Policy::SOUND.on_set)(recording, local, l, value);
            }
        },
        r"let x = ref 0 in let c = record (\_. x := 0) in x := 1; repeat c; !x",
    ),
    mutant!(
        "replayed-write-uncounted",
        "a replayed write restores the value, but causes no conflict",
        rewrite: |cell, write| cell.with_value(write.value.clone()),
        r"let x = ref[cumulative] 0 in let c = record (\_. x := 1) in x := 0;
          let r = rfork (x := 2) in repeat c; rjoin r; !x",
    ),
    mutant!(
        "stale-child-reused",
        "a child is reused although a location that it read has changed",
        may_reuse: |old, child| old.body == *child.expr(),
        r"let x = ref 0 in repeat (record (\_. rjoin (rfork (x := !x + 1)))); !x",
    ),
    mutant!(
        "other-child-reused",
        "a child is reused although another expression is now forked in its place",
        may_reuse: |old, child| old.is_current(child),
        r"let x = ref 0 in repeat (record (\_. let n = !x in rjoin (rfork (x := n + 1)))); !x",
    ),
    mutant!(
        "allocation-shared",
        "a replay uses the last run's locations in place of allocating new ones",
        reallocate: |_, old| old,
        r"let x = ref unit in let c = record (\_. x := ref 0) in
          let y = !x in repeat c; y := 1; !(!x)",
    ),
    mutant!(
        "unjoined-child-dropped",
        "a revision that left a child unjoined is replayed, without that child",
        is_repeatable: |_, effects| !effects.gives_out_a_handle(),
        r"let x = ref 0 in let r = rfork unit in
          repeat (record (\_. rfork (rjoin r); unit)); !x",
    ),
    mutant!(
        "old-handle-replayed",
        "a revision that stored a handle is replayed, with the last run's handle",
        is_repeatable: |recording, _| recording.has_joined_every_child(),
        r"let x = ref unit in let c = record (\_. x := rfork unit; rjoin !x) in
          let r = !x in repeat c; r",
    ),
    mutant!(
        "outside-join-skipped",
        "a revision that joined one from outside is replayed, without that join",
        on_outside_join: |_| {},
        r"let r = rfork unit in repeat (record (\_. rjoin r))",
    ),
];
