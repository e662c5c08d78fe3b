//! What the oracles have already worked out about the local state of a revision.
//!
//! A step leaves most revisions as they are, and a state shares them in memory with the one before.
//! So whatever depends on one local state alone is worked out once and looked up afterwards. The
//! table has a fixed size, and a new entry takes the place of an old one. That costs only time.

use revcheck_semantics::{Local, Rid, State, Step};

use crate::Answer;

/// A question about one revision whose answer is remembered.
#[derive(Clone, Copy)]
pub(crate) enum Topic {
    UniqueDecomposition,
    RedexNotValue,
    PlugDecomposition,
    RuleTargets,
    SubstitutionLaws,
    Mimicking,
    RelaxedEquivalence,
    Substitution,
    Reference,
}

/// The identifiers of a local state that `S_G` and `A_G` speak of, with a bit for each.
#[derive(Clone, Copy)]
pub(crate) struct Masks {
    pub(crate) locations: u64,
    pub(crate) domains: u64,
    pub(crate) revisions: u64,
    pub(crate) in_snapshot: u64,
}

/// What is known about one revision with one local state.
#[derive(Default)]
pub(crate) struct Entry {
    /// Keeping the local state alive stops another from getting its address.
    of: Option<(Rid, Local)>,
    /// A bit for each [`Topic`] that has been answered, and one for each that held.
    answered: u16,
    held: u16,
    /// The local state under the inquiry's renaming.
    pub(crate) image: Option<Local>,
    pub(crate) masks: Option<Masks>,
    /// The nodes of its expression and its stored values.
    pub(crate) nodes: Option<usize>,
}

pub(crate) struct Memo {
    /// Empty until it is first needed.
    entries: Vec<Entry>,
    /// A power of two.
    size: usize,
    /// Whether the state being judged has a single revision. Its local state changes at every step,
    /// so to remember it would cost more than it saves, and `scratch` stands in for each entry.
    is_off: bool,
    scratch: Entry,
}

impl Memo {
    pub(crate) fn new(size: usize) -> Self {
        let size = size.next_power_of_two();
        Self { entries: Vec::new(), size, is_off: false, scratch: Entry::default() }
    }

    /// Says which state the oracles are about to judge.
    #[inline]
    pub(crate) fn turn_to(&mut self, state: &State) {
        self.is_off = state.len() <= 1;
    }

    #[inline]
    pub(crate) fn is_off(&self) -> bool {
        self.is_off
    }

    /// The entry for `r` with `local`, which is blank if nothing is known.
    #[inline]
    pub(crate) fn entry(&mut self, r: Rid, local: &Local) -> &mut Entry {
        if self.is_off {
            self.scratch = Entry::default();
            return &mut self.scratch;
        }
        if self.entries.is_empty() {
            self.entries.resize_with(self.size, Entry::default);
        }
        let address = std::ptr::from_ref(local.expr()).addr() as u64;
        let scattered = address.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 40;
        let entry = &mut self.entries[scattered as usize & (self.size - 1)];
        if !entry.of.as_ref().is_some_and(|(of, known)| *of == r && known.is_shared_with(local)) {
            *entry = Entry { of: Some((r, local.clone())), ..Entry::default() };
        }
        entry
    }

    /// The answer of `judge`, which must depend on nothing but `r` and `local`.
    #[inline]
    pub(crate) fn about_local(
        &mut self,
        topic: Topic,
        (r, local): (Rid, &Local),
        judge: impl FnOnce() -> Answer,
    ) -> Answer {
        if self.is_off {
            return judge();
        }
        let entry = self.entry(r, local);
        entry.recall(topic).unwrap_or_else(|| entry.note(topic, judge()))
    }

    /// The answer of `judge`, which must depend on nothing but `local` and on `steps`, the steps of
    /// its revision. It is remembered if the steps depend on `local` alone.
    #[inline]
    pub(crate) fn about_steps(
        &mut self,
        topic: Topic,
        (r, local, steps): (Rid, &Local, &[Step]),
        judge: impl FnOnce() -> Answer,
    ) -> Answer {
        if are_confined(steps) { self.about_local(topic, (r, local), judge) } else { judge() }
    }
}

/// Whether a revision has steps, and they depend on its local state alone.
#[inline]
pub(crate) fn are_confined(steps: &[Step]) -> bool {
    !steps.is_empty() && steps.iter().all(Step::is_confined)
}

impl Entry {
    #[inline]
    pub(crate) fn recall(&self, topic: Topic) -> Option<Answer> {
        let bit = 1 << topic as u16;
        let answer = || if self.held & bit == 0 { Answer::NotApplicable } else { Answer::Held };
        (self.answered & bit != 0).then(answer)
    }

    /// Remembers `answer`, unless it is a violation or a limit, and gives it back.
    #[inline]
    pub(crate) fn note(&mut self, topic: Topic, answer: Answer) -> Answer {
        let bit = 1 << topic as u16;
        match answer {
            Answer::Held => (self.answered, self.held) = (self.answered | bit, self.held | bit),
            Answer::NotApplicable => self.answered |= bit,
            _ => {}
        }
        answer
    }
}
