//! The values in a fork-join program: those that it stores, passes to primitives, and ends with.

use revcheck_semantics::{Isolation, Name, Op, Term, Type};

use super::Builder;
use super::model::{Known, Model, Purpose, Value};
use super::style::{Letter, Update};
use crate::programs::vocabulary::{arithmetic, versioned};

impl Builder<'_> {
    pub(super) fn new_location(&mut self, mailbox: bool, room: usize) -> Value {
        let room = room.saturating_sub(1);
        let opaque = self.vocabulary.added_isolations.iter().filter(|it| it.initial().is_some());
        let opaque: Vec<Isolation> = opaque.map(|it| it.isolation()).collect();
        if let Some(&of) =
            self.choices.pick(&opaque).filter(|_| !mailbox && self.choices.chance(1, 2))
        {
            return (Term::new_ref(of, Term::UNIT), Known::Abstract(Name::new(of.name())));
        }
        let isolated = self.choices.pick(&self.vocabulary.isolations);
        if let Some(&(isolation, ty)) = isolated.filter(|_| !mailbox && self.choices.chance(2, 3)) {
            let first = self.of_type(ty, room);
            let known = self.model.allocate(Purpose::Only(ty), &first);
            return (Term::new_ref(isolation, first.0), known);
        }
        let (purpose, first) = match mailbox {
            true if room > 1 => (Purpose::Mailbox, self.letter(room)),
            true => (Purpose::Mailbox, (Term::UNIT, Known::Nothing)),
            false => (Purpose::Data, self.datum()),
        };
        let known = self.model.allocate(purpose, &first);
        (versioned(first.0), known)
    }

    fn datum(&mut self) -> Value {
        Known::of_constant(match self.vocabulary.integers && self.choices.chance(3, 4) {
            true => self.vocabulary.integer(self.choices),
            false => self.vocabulary.constant(self.choices),
        })
    }

    /// What to write to `location`, which `target` gives: something new, something made from what
    /// it holds, or a value that it has had, which is a write that comparing values cannot see.
    pub(super) fn update(&mut self, target: &Term, location: usize, room: usize) -> Value {
        let (purpose, first) = self.model.locations[location].clone();
        let (read, held) = (Term::get(target.clone()), self.model.read(location));
        match self.choices.weighted(&self.style.updates) {
            Update::Computed if held == Known::Int && room >= read.size() + 2 => (
                Term::op(arithmetic(self.choices), read, self.vocabulary.integer(self.choices)),
                held,
            ),
            Update::Restored if let Some(first) = first => Known::of_constant(first),
            Update::Unchanged if room >= read.size() => (read, held),
            Update::Copied
                if let Some(copy) = self.reach(|_, path| match (purpose, path.known) {
                    (Purpose::Only(ty), known) => *ty == Type::Int && known == Known::Int,
                    (_, known) => matches!(known, Known::Bool(_) | Known::Int),
                }) =>
            {
                copy
            }
            _ if let Purpose::Only(ty) = purpose => self.of_type(ty, room),
            _ => self.datum(),
        }
    }

    /// A handle, a location or a function to put in a mailbox.
    pub(super) fn letter(&mut self, room: usize) -> Value {
        let letter = match self.choices.weighted(&self.style.letters) {
            Letter::Ward => {
                self.reach(|model, path| path.known.joinable().is_some_and(|r| model.is_ward(r)))
            }
            Letter::Anything => self.reach(|_, path| path.known.holds_an_identifier()),
            Letter::Function => self
                .wrap()
                .or_else(|| Some((Term::lam(Name::WILDCARD, Term::UNIT), Known::Nothing))),
            Letter::NewLocation => Some(self.new_location(false, room)),
            Letter::Blank => None,
        };
        letter.unwrap_or((Term::UNIT, Known::Nothing))
    }

    /// A value of a type that a user's primitive or isolation type asks for.
    pub(super) fn of_type(&mut self, ty: &Type, room: usize) -> Value {
        let inner = room.saturating_sub(1);
        match ty {
            Type::Bool => Known::of_constant(Term::bool(self.choices.chance(1, 2))),
            Type::Int => (self.vocabulary.integer(self.choices), Known::Int),
            Type::Handle => {
                let any = self.choices.chance(1, 4);
                let within_reach = self.reach(|model, path| {
                    matches!(path.known, Known::Handle(r) if any || !model.is_joined(r))
                });
                within_reach.unwrap_or_else(|| self.fork(room.min(8)))
            }
            Type::Location(held) => {
                let within_reach = self.reach(
                    |model, path| matches!(path.known, Known::Location(l) if holds(model, l, held)),
                );
                within_reach.unwrap_or_else(|| {
                    let first = self.of_type(held, inner);
                    let known = self.model.allocate(Purpose::Data, &first);
                    (versioned(first.0), known)
                })
            }
            Type::Function(_, to) => {
                // The body runs when the function is called, if ever.
                let before = self.model.clone();
                let body = self.of_type(to, inner).0;
                self.model = before;
                (Term::lam(Name::WILDCARD, body), Known::Nothing)
            }
            Type::Unit => (Term::UNIT, Known::Nothing),
            _ => self.of_added_type(ty, room),
        }
    }

    fn of_added_type(&mut self, ty: &Type, room: usize) -> Value {
        let (known, words) = (self.unseen(ty), self.vocabulary);
        let within_reach = self.reach(|model, path| match (path.known, ty) {
            (Known::Location(l), Type::LocationOf(of)) => {
                model.locations[l].0 == Purpose::Only(words.made_from(*of))
            }
            (other, _) => other == known && known != Known::Nothing,
        });
        within_reach.unwrap_or_else(|| {
            let outline = words.outline(ty, self.choices, room);
            let made = outline.map(|it| it.fill(room, |part, room| self.of_type(part, room).0));
            (made.unwrap_or_default(), known)
        })
    }

    /// The best guess at a value that a primitive makes.
    pub(super) fn unseen(&mut self, ty: &Type) -> Known {
        match ty {
            Type::Bool => Known::Bool(true),
            Type::Int => Known::Int,
            Type::Handle => {
                self.model.enter_child();
                self.model.leave_child()
            }
            Type::Location(held) => {
                let first = (Term::get(Term::UNIT), self.unseen(held));
                self.model.allocate(Purpose::Data, &first)
            }
            Type::Named(name) => Known::Abstract(*name),
            Type::LocationOf(of) => Known::Abstract(Name::new(of.name())),
            _ => Known::Nothing,
        }
    }

    /// The end of a block: what a variable or a location holds, or a mix of the integers in reach,
    /// so that the program's value depends on how its joins went.
    pub(super) fn result(&mut self, room: usize) -> Term {
        let reads = room > 1 && self.choices.chance(3, 4);
        let within_reach = self.reach(|_, path| (path.detours > 0) == reads);
        let within_reach = within_reach.filter(|(term, _)| term.size() <= room);
        let Some((mut result, known)) = within_reach.filter(|_| self.choices.chance(3, 4)) else {
            return Term::UNIT;
        };
        while known == Known::Int
            && let Some((more, _)) = self.reach(|_, path| path.known == Known::Int)
            && result.size() + more.size() < room.min(12)
        {
            result = Term::op(Op::Add, result, more);
        }
        result
    }
}

fn holds(model: &Model<'_>, location: usize, ty: &Type) -> bool {
    model.locations[location].0 == Purpose::Only(ty) || has_type(model.read(location), ty)
}

fn has_type(known: Known, ty: &Type) -> bool {
    matches!(
        (known, ty),
        (Known::Nothing, Type::Unit)
            | (Known::Bool(_), Type::Bool)
            | (Known::Int, Type::Int)
            | (Known::Handle(_), Type::Handle)
            | (Known::Location(_), Type::Location(_))
    )
}
