//! What the fork-join generator knows about the program that it has written so far.
//!
//! The model follows handles and locations through stores and functions, as if each child ran to its
//! end as soon as it was forked. So the generator can tell, for instance, that a location now holds
//! the handle of a grandchild that nobody has joined. A revision's *wards* are those that it should
//! join: its own children, and the unjoined children of revisions that it has joined.
//!
//! The model may guess wrongly. The program then gets stuck or collapses, which does no harm.

use revcheck_semantics::{Name, Term, Type};
use smallvec::SmallVec;

/// How many of the innermost variables are considered for use.
const WINDOW: usize = 24;
/// The most reads and calls between a variable and what it leads to.
const DETOURS: usize = 3;
/// The most locations followed, which bounds the cost of a fork.
const LOCATIONS: usize = 48;

/// What is known of a value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Known {
    Nothing,
    Bool(bool),
    Int,
    Location(usize),
    Handle(usize),
    /// A function that gives the value with this number.
    Giver(usize),
    /// A function that joins this revision.
    Joiner(usize),
    /// A value of the named type, or a location of the opaque isolation type, that has this name.
    Abstract(Name),
}

/// An expression, and what is known of its value.
pub(super) type Value = (Term, Known);

/// What a location is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose<'a> {
    /// Constants.
    Data,
    /// Handles, locations and functions on their way to another revision.
    Mailbox,
    /// What its isolation type admits.
    Only(&'a Type),
}

/// A variable, and how many times it is read or called.
#[derive(Clone, Copy)]
pub(super) struct Path {
    variable: usize,
    pub(super) detours: usize,
    pub(super) known: Known,
}

#[derive(Clone, Copy)]
struct Slot {
    value: Known,
    /// Whether the revision's local store has it.
    written: bool,
    /// Whether the revision has written it since its latest fork.
    recent: bool,
}

#[derive(Clone, Default)]
struct Revision {
    /// Its forker, or whoever has joined that since.
    guardian: usize,
    joined: bool,
    view: SmallVec<[Slot; 4]>,
}

#[derive(Clone)]
pub(super) struct Model<'a> {
    pub(super) scope: Vec<(Name, Known)>,
    /// Each location's purpose, and its first value if that is a constant.
    pub(super) locations: Vec<(Purpose<'a>, Option<Term>)>,
    given: Vec<Known>,
    revisions: Vec<Revision>,
    current: usize,
}

impl<'a> Model<'a> {
    pub(super) fn new() -> Self {
        let (scope, locations, given) = Default::default();
        Self { scope, locations, given, revisions: vec![Revision::default()], current: 0 }
    }

    pub(super) fn bind(&mut self, known: Known) -> Name {
        let name = Name::nth(self.scope.len());
        self.scope.push((name, known));
        name
    }

    pub(super) fn allocate(&mut self, purpose: Purpose<'a>, (term, known): &Value) -> Known {
        let location = self.locations.len();
        if location == LOCATIONS {
            return Known::Nothing;
        }
        let constant = term.size() == 1 && term.is_closed();
        self.locations.push((purpose, constant.then(|| term.clone())));
        self.write(location, *known);
        Known::Location(location)
    }

    pub(super) fn read(&self, location: usize) -> Known {
        self.revisions[self.current].view.get(location).map_or(Known::Nothing, |slot| slot.value)
    }

    pub(super) fn write(&mut self, location: usize, value: Known) {
        let view = &mut self.revisions[self.current].view;
        if view.len() <= location {
            view.resize(
                location + 1,
                Slot { value: Known::Nothing, written: false, recent: false },
            );
        }
        view[location] = Slot { value, written: true, recent: true };
    }

    /// Whether the current revision has written `location` since it began or last forked.
    pub(super) fn has_written(&self, location: usize) -> bool {
        self.revisions[self.current].view.get(location).is_some_and(|slot| slot.recent)
    }

    /// Whether a revision that is yet to be joined has written `location`.
    pub(super) fn is_contested(&self, location: usize) -> bool {
        let mut children = self.revisions.iter().enumerate().skip(1).rev().take(WINDOW);
        children.any(|(number, other)| {
            number != self.current && other.view.get(location).is_some_and(|slot| slot.written)
        })
    }

    pub(super) fn giver(&mut self, known: Known) -> Known {
        self.given.push(known);
        Known::Giver(self.given.len() - 1)
    }

    /// Goes into a new child, until [`Model::leave_child`].
    pub(super) fn enter_child(&mut self) {
        let view = &mut self.revisions[self.current].view;
        view.iter_mut().for_each(|slot| slot.recent = false);
        let view = view.iter().map(|slot| Slot { written: false, ..*slot }).collect();
        self.revisions.push(Revision { guardian: self.current, joined: false, view });
        self.current = self.revisions.len() - 1;
    }

    pub(super) fn leave_child(&mut self) -> Known {
        let child = self.current;
        self.current = self.revisions[child].guardian;
        Known::Handle(child)
    }

    pub(super) fn join(&mut self, joinee: usize) {
        self.revisions[joinee].joined = true;
        let view = std::mem::take(&mut self.revisions[joinee].view);
        for (location, slot) in view.into_iter().enumerate().filter(|(_, slot)| slot.written) {
            self.write(location, slot.value);
        }
        for orphan in self.revisions.iter_mut().filter(|other| other.guardian == joinee) {
            orphan.guardian = self.current;
        }
    }

    pub(super) fn is_joined(&self, revision: usize) -> bool {
        self.revisions[revision].joined
    }

    /// Whether it falls to the current revision to join `revision`.
    pub(super) fn is_ward(&self, revision: usize) -> bool {
        !self.is_joined(revision) && self.revisions[revision].guardian == self.current
    }

    /// Everything that the current revision can get at.
    pub(super) fn paths(&self) -> impl Iterator<Item = Path> {
        self.scope.iter().enumerate().rev().take(WINDOW).flat_map(move |(variable, &(_, known))| {
            let onward = std::iter::successors(Some(known), |&known| self.follow(known));
            (0..=DETOURS).zip(onward).map(move |(detours, known)| Path { variable, detours, known })
        })
    }

    fn follow(&self, known: Known) -> Option<Known> {
        match known {
            Known::Location(location) => Some(self.read(location)),
            Known::Giver(number) => Some(self.given[number]),
            _ => None,
        }
    }

    /// The expression that takes `path`.
    pub(super) fn take(&self, path: Path) -> Value {
        let (name, known) = self.scope[path.variable];
        (0..path.detours).fold((Term::var(name), known), |(term, known), _| {
            let onward = match known {
                Known::Location(_) => Term::get(term),
                _ => Term::app(term, Term::UNIT),
            };
            (onward, self.follow(known).unwrap_or(Known::Nothing))
        })
    }
}

impl Known {
    pub(super) fn of_constant(term: Term) -> Value {
        let known = match (term.as_bool(), term.as_int()) {
            (Some(truth), _) => Known::Bool(truth),
            (_, Some(_)) => Known::Int,
            _ => Known::Nothing,
        };
        (term, known)
    }

    pub(super) fn holds_an_identifier(self) -> bool {
        !matches!(self, Known::Nothing | Known::Bool(_) | Known::Int)
    }

    /// The revision that this value lets its holder join.
    pub(super) fn joinable(self) -> Option<usize> {
        match self {
            Known::Handle(revision) | Known::Joiner(revision) => Some(revision),
            _ => None,
        }
    }
}
