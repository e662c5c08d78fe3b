//! The faults that can be planted in the test library.

use super::schedule::Schedule;

macro_rules! faults {
    ($($(#[$doc:meta])* $name:ident on $schedule:ident,)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Fault {
            $($(#[$doc])* $name,)+
        }

        impl Fault {
            pub fn bit(self) -> u64 {
                1 << self as u32
            }

            pub const ALL: &[Self] = &[$(Self::$name),+];

            /// How the library that has this fault runs its revisions.
            pub fn schedule(self) -> Schedule {
                match self {
                    $(Self::$name => Schedule::$schedule,)+
                }
            }
        }
    };
}

// The first nine are the kinds in tests/cases/library-faults.jsonl, in the same order.
faults! {
    /// A join crashes on a location that the joinee made, which the snapshot lacks.
    NewLocationCrashes on AtFork,
    /// Dropping the handle of an unjoined revision crashes.
    DroppedHandleCrashes on AtFork,
    /// The short cut for a fork after no write assumes that the segment has a parent.
    FirstForkFails on AtFork,
    /// Each location caches its last lookup under 16 bits of the version.
    CacheKeyWraps on AtJoin,
    /// A lookup never gets past the first parent.
    WalkHangs on AtFork,
    /// Collapsing a segment other than the first loses its writes.
    CollapseLosesWrites on AtFork,
    /// All threads share one current revision.
    GlobalRevision on Threads,
    /// A merge looks for the joiner's and the snapshot's value in one segment each.
    MergeDoesNotWalk on AtFork,
    /// The current revision belongs to the thread, which coroutines share.
    RevisionPerThread on Coroutines,

    /// A write of the value that is there already is skipped.
    SameValueSkipped on AtFork,
    /// A read copies the value into the current segment, where a join takes it for a write.
    ReadCountsAsWrite on AtFork,
    /// A lookup takes a zero for a missing entry, unless it is the oldest.
    ZeroIsAbsent on AtFork,
    /// A join misses the joinee's segments that a grandchild still shares.
    SharedSegmentsSkipped on AtFork,
    /// A revision that joins another's child merges against its own snapshot.
    JoinersSnapshot on AtFork,
    /// `max` and `min` compare without sign.
    UnsignedComparison on AtFork,
    /// A cumulative change is held in 32 bits.
    NarrowDelta on AtFork,
    /// `max` compares in single precision.
    RoundedComparison on AtFork,
    /// A join takes equal values in joiner and joinee for no conflict.
    EqualChangesCountOnce on AtFork,
    /// A join calls at most 8 merge functions.
    ConflictsOverflow on AtFork,
    /// A join merges at most 64 locations.
    WriteSetOverflows on AtFork,
    /// A child numbers its locations from a copy of its parent's counter.
    SiblingsShareIds on AtFork,
    /// A lookup gives up after 200 segments.
    WalkGivesUp on AtFork,
    /// Only a join frees a revision's slot, and a process has 1,500.
    SlotsLeak on AtFork,
    /// A join checks for an earlier one before it waits, so two waiting joiners both succeed.
    JoinChecksEarly on Coroutines,
    /// `max` is `min`.
    MaxIsMin on AtFork,
    /// A merge function gets the joiner's and the joinee's values in the wrong order.
    MergeArgumentsSwapped on AtFork,
    /// A join gives the value of whichever revision ended last.
    LastResultWins on AtFork,
    /// A revision's value is kept in a slot that holds only integers.
    ResultMustBeInteger on AtFork,
    /// A revision's value is dropped if it is a handle.
    HandleResultDropped on AtFork,
    /// Asking for the value of a revision that has been joined gives it again.
    ResultGivenTwice on AtFork,
    /// Abandoning a revision that has joined another keeps its writes.
    AbandonKeepsWrites on AtFork,
}
