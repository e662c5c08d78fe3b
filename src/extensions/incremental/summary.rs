//! Summaries: what a recorded revision did from its start to its end.
//!
//! A summary says that whenever its body runs in a store that agrees with its reads, it makes these
//! writes and gives this result. That stays true for ever, so an old summary is never wrong. At
//! worst it no longer applies.

use revcheck_semantics::{Cell, Lid, Local, Renaming, Term};

use super::list;

/// As a term it is `'summary(body, children, effects)`.
#[derive(Clone)]
pub(super) struct Summary {
    /// The expression that was forked, or the function that was recorded.
    pub(super) body: Term,
    /// The summaries of its children in the order of their forks, with `unit` for each child that
    /// it did not join.
    pub(super) children: Term,
    /// `None` if the revision cannot be replayed. Its children may still be.
    pub(super) effects: Option<Effects>,
}

/// The inputs and outputs of a revision, with those of the children that it joined.
#[derive(Clone)]
pub(super) struct Effects {
    /// Each location that it depends on, with the value that the location had at its start.
    pub(super) reads: Vec<(Lid, Term)>,
    /// One for each location that it wrote or allocated.
    pub(super) writes: Vec<Write>,
    pub(super) result: Term,
}

#[derive(Clone)]
pub(super) struct Write {
    pub(super) location: Lid,
    /// Whether the revision allocated the location.
    pub(super) is_new: bool,
    /// The value that it left there.
    pub(super) value: Term,
    /// How much it added to the cell's count of writes, which the test for a conflict looks at.
    pub(super) count: u64,
}

impl Summary {
    pub(super) fn from_term(term: &Term) -> Option<Self> {
        let ("summary", parts) = term.as_tagged()? else { return None };
        let [body, children, effects] = parts.as_tuple()?;
        let effects = Effects::from_term(effects);
        Some(Self { body: body.clone(), children: children.clone(), effects })
    }

    pub(super) fn to_term(&self) -> Term {
        let unrepeatable = || Term::tagged("unrepeatable", Term::UNIT);
        let effects = self.effects.as_ref().map_or_else(unrepeatable, Effects::to_term);
        Term::tagged("summary", Term::tuple([self.body.clone(), self.children.clone(), effects]))
    }

    /// Whether it can be replayed, and each of its reads would give the same value in `view`.
    pub(super) fn is_current(&self, view: &Local) -> bool {
        let holds = |(l, value): &(Lid, Term)| view.read(*l).is_some_and(|it| it.value() == value);
        self.effects.as_ref().is_some_and(|effects| effects.reads.iter().all(holds))
    }
}

impl Effects {
    fn from_term(term: &Term) -> Option<Self> {
        let ("effects", parts) = term.as_tagged()? else { return None };
        let [reads, writes, result] = parts.as_tuple()?;
        let reads = list::pairs(reads).map(|(l, value)| Some((l.as_loc()?, value.clone())));
        Some(Self {
            reads: reads.collect::<Option<_>>()?,
            writes: list::items(writes).map(Write::from_term).collect::<Option<_>>()?,
            result: result.clone(),
        })
    }

    fn to_term(&self) -> Term {
        let reads = self.reads.iter().map(|(l, value)| Term::pair(Term::loc(*l), value.clone()));
        let writes = self.writes.iter().map(Write::to_term);
        let parts = [Term::list(reads), Term::list(writes), self.result.clone()];
        Term::tagged("effects", Term::tuple(parts))
    }

    /// Whether a written value or the result holds the handle of a revision.
    pub(super) fn gives_out_a_handle(&self) -> bool {
        let mut outputs = self.writes.iter().map(|write| &write.value).chain([&self.result]);
        outputs.any(|value| !value.revisions().is_empty())
    }

    /// The effects of doing the same again from `view`, and the cell that each write then leaves.
    /// `allocate` gives the location to use in place of one that was allocated the last time.
    pub(super) fn replay(
        &self,
        view: &Local,
        allocate: impl Fn(Lid) -> Lid,
        written: fn(&Cell, &Write) -> Cell,
    ) -> Option<(Self, Vec<(Lid, Cell)>)> {
        let allocated = self.writes.iter().filter(|write| write.is_new);
        let renaming = Renaming::new([], allocated.map(|it| (it.location, allocate(it.location))))?;
        let (mut writes, mut cells) = (Vec::new(), Vec::new());
        for old in &self.writes {
            let (location, value) = (renaming.location(old.location), renaming.term(&old.value));
            let write = Write { location, value, ..*old };
            // No location is ever freed, so the old one still tells a new one's isolation type.
            let before = view.read(old.location)?.clone();
            let before = if old.is_new { before.with_writes(0) } else { before };
            cells.push((location, written(&before, &write)));
            writes.push(write);
        }
        let result = renaming.term(&self.result);
        Some((Self { reads: self.reads.clone(), writes, result }, cells))
    }
}

impl Write {
    fn from_term(term: &Term) -> Option<Self> {
        let (tag, parts) = term.as_tagged()?;
        let [location, count, value] = parts.as_tuple()?;
        let (location, count) = (location.as_loc()?, count.as_int()?.cast_unsigned());
        Some(Self { location, is_new: tag == "allocated", value: value.clone(), count })
    }

    fn to_term(&self) -> Term {
        let count = Term::int(self.count.cast_signed());
        let parts = Term::tuple([Term::loc(self.location), count, self.value.clone()]);
        Term::tagged(if self.is_new { "allocated" } else { "wrote" }, parts)
    }
}
