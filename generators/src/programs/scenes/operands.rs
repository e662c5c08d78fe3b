//! The operands of a scene: its objects, a few constants, and functions that have effects.

use revcheck_semantics::{Isolation, Name, Op, Term, Type, deep};
use smallvec::SmallVec;

use super::Builder;
use super::objects::is_object_type;
use super::script::{Role, Variable};
use super::style::Integers;
use crate::programs::vocabulary::versioned;

/// How deep functions with effects may be nested.
const DEPTH: usize = 2;

impl Builder<'_> {
    /// Some variable that `revision` knows and that `fits`.
    pub(super) fn variable(
        &mut self,
        revision: usize,
        fits: impl Fn(&Variable) -> bool,
    ) -> Option<usize> {
        if let Some(focus) = self.focus.take_if(|at| fits(&self.script.variables[*at])) {
            return Some(focus);
        }
        let known = self.script.known(revision).filter(|(_, variable)| fits(variable));
        let weight = |at| if self.script.is_in_scope(revision, at) { 3 } else { 1 };
        let fitting: SmallVec<[_; 8]> = known.map(|(at, _)| (weight(at), at)).collect();
        (!fitting.is_empty()).then(|| self.choices.weighted(&fitting))
    }

    pub(super) fn mention(
        &mut self,
        revision: usize,
        fits: impl Fn(&Variable) -> bool,
    ) -> Option<Term> {
        self.variable(revision, fits).map(|at| self.script.mention(revision, at))
    }

    /// An operand for a primitive: an object if one has this type, and otherwise mostly a constant.
    pub(super) fn operand(&mut self, revision: usize, ty: &Type) -> Term {
        if self.style.is_mistyped
            && self.choices.chance(1, 4)
            && let Some(wrong) = self.mention(revision, |it| !it.has_type(ty))
        {
            return wrong;
        }
        // When the declared type has led to a stuck statement, an object of any type is tried.
        let is_loose = self.is_retrying && is_object_type(ty) && self.choices.chance(1, 3);
        let fits = |it: &Variable| it.role == Role::Object && (is_loose || it.has_type(ty));
        let in_16 = if is_object_type(ty) { 15 } else { 9 };
        if let Some(object) = self.variable(revision, fits)
            && self.choices.chance(in_16, 16)
        {
            return self.script.mention(revision, object);
        }
        let other = match ty {
            Type::Handle => self.handle(revision),
            Type::Location(_) | Type::LocationOf(_) | Type::Named(_) => {
                self.mention(revision, |it| it.has_type(ty))
            }
            _ if self.choices.chance(1, 6) => self.recalled(revision, ty),
            _ => None,
        };
        other.unwrap_or_else(|| self.content(revision, ty))
    }

    /// The handle of a revision of the scene, and seldom of one that has been joined.
    fn handle(&mut self, revision: usize) -> Option<Term> {
        if let Some(focus) = self.focus.take_if(|at| self.script.variables[*at].ty == Type::Handle)
        {
            return Some(self.script.mention(revision, focus));
        }
        let any = self.choices.chance(1, 8);
        let handles = self.script.known(revision).filter_map(|(at, it)| match it.role {
            Role::Handle(of) if any || !self.script.is_joined(of) => Some(at),
            _ => None,
        });
        let handles: SmallVec<[usize; 8]> = handles.collect();
        self.choices.pick(&handles).map(|&at| self.script.mention(revision, at))
    }

    /// A variable of type `ty`, or a read of a location that holds it.
    fn recalled(&mut self, revision: usize, ty: &Type) -> Option<Term> {
        let at = self.variable(revision, |it| it.has_type(ty) || it.holds() == Some(ty))?;
        let mention = self.script.mention(revision, at);
        Some(if self.script.variables[at].has_type(ty) { mention } else { Term::get(mention) })
    }

    /// A value that mostly depends on the store or on a parameter.
    pub(super) fn computed(&mut self, revision: usize, ty: &Type) -> Term {
        let recalled = self.choices.chance(3, 4).then(|| self.recalled(revision, ty));
        recalled.flatten().unwrap_or_else(|| self.content(revision, ty))
    }

    pub(super) fn integer(&mut self) -> Term {
        Term::int(match &mut self.style.integers {
            Integers::Among(pool) => pool[self.choices.below(pool.len())],
            Integers::Counting(last) => {
                *last += 1;
                *last
            }
        })
    }

    /// A new value of type `ty`, or sometimes a known one if it has an identity.
    pub(super) fn content(&mut self, revision: usize, ty: &Type) -> Term {
        if is_object_type(ty)
            && self.choices.chance(1, 4)
            && let Some(known) = self.mention(revision, |it| it.has_type(ty))
        {
            return known;
        }
        match ty {
            Type::Bool => Term::bool(self.choices.chance(1, 2)),
            Type::Int => self.integer(),
            Type::Handle => Term::fork(self.unevaluated(revision, &Type::Unit)),
            Type::Location(held) => {
                let isolation = self.vocabulary.isolation_for(self.choices, held);
                self.new_location(revision, isolation, held)
            }
            Type::Function(from, to) => self.function(revision, from, to),
            Type::LocationOf(of) if self.nesting == 0 => {
                self.nesting += 1;
                let new = self.new_location(revision, *of, self.vocabulary.holds(*of));
                self.nesting -= 1;
                new
            }
            _ => self.compound(revision, ty),
        }
    }

    /// A tuple, a short list, a tagged value, or a call that makes a value of a named type.
    fn compound(&mut self, revision: usize, ty: &Type) -> Term {
        let room = [self.choices.one_of([9, 9, 30]), 4].get(self.nesting).copied().unwrap_or(0);
        let Some(outline) = self.vocabulary.outline(ty, self.choices, room) else {
            return Term::UNIT;
        };
        self.nesting += 1;
        let term = outline.fill(room, |part, _| self.operand(revision, part));
        self.nesting -= 1;
        term
    }

    /// `ref[isolation] v`, where `v` is mostly the value that an extension would take for empty.
    pub(super) fn new_location(&mut self, revision: usize, of: Isolation, holds: &Type) -> Term {
        let first = match (holds, self.choices.below(8)) {
            _ if *self.vocabulary.made_from(of) == Type::Unit => Term::UNIT,
            (Type::Function(..), 0..=3) => Term::lam("x'", Term::var("x'")),
            (Type::Function(..), 4..=6) | (_, 0..=5) => self.vocabulary.simplest(holds),
            _ => self.content(revision, holds),
        };
        Term::new_ref(of, first)
    }

    fn function(&mut self, revision: usize, from: &Type, to: &Type) -> Term {
        if let Some(held) = self.style.captured.clone().filter(|_| self.choices.chance(7, 8)) {
            return self.closure(revision, &held, to);
        }
        if self.depth >= DEPTH || self.choices.chance(1, 8) {
            return Term::lam(Name::WILDCARD, self.content(revision, to));
        }
        let body = self.script.open_body(revision);
        let inside = body.revision;
        let parameter =
            self.script.declare(inside, Variable::new(self.vocabulary, from, Role::Value));
        // Some functions close over a location of their own.
        let own = self.choices.chance(1, 5).then(|| {
            let cell =
                Variable::location(Isolation::Versioned, self.cell_type().clone(), Role::Cell);
            let own = Name::nth(self.script.declare(inside, cell));
            let write = Term::set(Term::var(own), self.computed(inside, self.cell_type()));
            self.script.push(inside, write, None);
            own
        });
        // A few join a revision that was forked outside them, which only their first call can do.
        let outsider = self.choices.chance(1, 12).then(|| {
            let handle = Variable::new(self.vocabulary, &Type::Handle, Role::Value);
            let handle = Name::nth(self.script.declare(inside, handle));
            self.script.push(inside, Term::join(Term::var(handle)), None);
            handle
        });
        let result = self.effects(inside, to);
        let mut function = Term::lam(Name::nth(parameter), self.script.close_body(body, result));
        if let Some(handle) = outsider {
            function = Term::let_in(handle, Term::fork(Term::UNIT), function);
        }
        let first = versioned(self.vocabulary.simplest(self.cell_type()));
        own.into_iter().fold(function, |function, own| Term::let_in(own, first.clone(), function))
    }

    /// An expression of type `ty` that has effects, for an operand that is not evaluated first.
    pub(super) fn unevaluated(&mut self, revision: usize, ty: &Type) -> Term {
        if self.depth >= DEPTH {
            return self.vocabulary.simplest(ty);
        }
        if *ty != Type::Unit && self.choices.chance(1, 2) {
            return self.operand(revision, ty);
        }
        let body = self.script.open_body(revision);
        let result = self.effects(body.revision, ty);
        self.script.close_body(body, result)
    }

    /// Writes the statements of a body, which may fork and join, and gives its result.
    fn effects(&mut self, body: usize, ty: &Type) -> Term {
        let (room, is_retrying) = (self.room, self.is_retrying);
        let focus = self.focus.take();
        // A body leaves most of the room to the statements that will use it.
        self.room = room.min(self.script.size() + (room / 3).max(12));
        (self.depth, self.is_retrying) = (self.depth + 1, false);
        let forks = self.choices.weighted(&[(6, 0), (4, 1), (3, 2), (1, 3)]) / self.depth;
        if forks == 0 && *ty == Type::Unit {
            self.statement(body, None);
        }
        deep(|| self.diagram(body, forks));
        // A few bodies leave a handle in the store, where it outlasts them.
        if forks > 0
            && self.choices.chance(1, 8)
            && let Some(handle) = self.mention(body, |it| matches!(it.role, Role::Handle(_)))
        {
            self.script.push(body, versioned(handle), None);
        }
        let result = match ty {
            Type::Unit => Term::UNIT,
            Type::Int if self.choices.chance(1, 3) => {
                Term::op(Op::Add, self.computed(body, ty), self.integer())
            }
            _ => self.computed(body, ty),
        };
        (self.room, self.depth, self.is_retrying) = (room, self.depth - 1, is_retrying);
        self.focus = focus;
        result
    }
}
