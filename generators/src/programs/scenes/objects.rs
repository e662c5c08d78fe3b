//! The objects and cells that a scene begins with, chosen from the declarations of the additions.

use revcheck_semantics::{Isolation, Primitive, Term, Type};

use super::Builder;
use super::script::{Role, Variable};
use super::style::{Statement, runs_code};
use crate::programs::data::{is_data, operand_parts};

/// A way to make an object.
#[derive(Clone, Copy)]
enum Maker<'a> {
    Location(Isolation),
    Primitive(&'a Primitive),
}

/// Whether values of this type have an identity or a behaviour, unlike a number.
pub(super) fn is_object_type(ty: &Type) -> bool {
    !matches!(ty, Type::Unit | Type::Bool | Type::Int) && !is_data(ty)
}

/// Whether the result of `primitive` may be an object. One that is declared as a plain value counts
/// if it is made from nothing but plain values, since a declaration need not be accurate.
pub(super) fn makes_objects(primitive: &Primitive) -> bool {
    is_object_type(primitive.result()) || !operand_parts(primitive).into_iter().any(is_object_type)
}

impl<'a> Builder<'a> {
    /// Picks an addition to be the subject of the scene, and makes what is needed to use it.
    pub(super) fn make_objects(&mut self) {
        let words = self.vocabulary;
        let locations = words.added_isolations.iter().map(|it| Maker::Location(it.isolation()));
        let primitives = words.primitives.iter().map(|&it| Maker::Primitive(it));
        let additions: Vec<Maker<'a>> = locations.chain(primitives).collect();
        let has_code = words.primitives.iter().any(|it| runs_code(it));
        if has_code {
            self.make_cells(&[1, 2, 2, 3]);
        }
        let subject = self.choices.pick(&additions).copied();
        subject.into_iter().for_each(|it| self.prepare(it));
        // A subject that needs no object, such as a `yield`, may still affect those of the others.
        let is_bare = self.script.variables.iter().all(|it| it.role != Role::Object);
        if self.choices.chance(if is_bare { 3 } else { 1 }, 4) {
            let other = self.choices.pick(&additions).copied();
            let second = if !is_bare && self.choices.chance(2, 3) { subject } else { other };
            second.into_iter().for_each(|it| self.prepare(it));
        }
        match self.script.variables.iter().any(|it| it.holds().is_some()) {
            false => self.make_cells(&[0, 1, 1, 2]),
            true if !has_code => self.make_cells(&[0, 0, 0, 0, 0, 0, 0, 1]),
            true => {}
        }
        // With no object to work on, an addition can only be about the state as a whole.
        self.style.has_chains |= is_bare && self.choices.chance(if has_code { 1 } else { 5 }, 8);
        if is_bare && !has_code && self.style.captured.is_some() {
            let function = Type::function(Type::Unit, self.cell_type().clone());
            self.attempt(0, |it| {
                it.make_location(0, Isolation::Versioned, &function, Role::Object)
            });
        }
        self.make_for(self.style.has_chains, 2, Self::make_chain);
        self.make_for(self.style.is_wide, 3, Self::make_another);
        self.make_for(self.style.is_reckless, 2, Self::make_outsider);
        self.make_for(self.style.is_mistyped, 2, Self::make_stray);
        self.settle_weights(subject);
    }

    /// If the style `is_wanted`, makes from one to `most` of the things that it needs.
    fn make_for(&mut self, is_wanted: bool, most: usize, make: fn(&mut Self, usize) -> Option<()>) {
        if is_wanted {
            for _ in 0..self.choices.between(1, most) {
                self.attempt(0, |builder| make(builder, 0));
            }
        }
    }

    /// A revision that is no part of the diagram, so that any statement may be the one to join it.
    fn make_outsider(&mut self, revision: usize) -> Option<()> {
        let work = self.choices.chance(1, 3).then(|| self.unevaluated(revision, &Type::Unit));
        let handle = Variable::new(self.vocabulary, &Type::Handle, Role::Value);
        self.script.push(revision, Term::fork(work.unwrap_or_default()), Some(handle));
        Some(())
    }

    /// A value of any type, to be given where another type is expected.
    fn make_stray(&mut self, revision: usize) -> Option<()> {
        let words = self.vocabulary;
        let mut types = vec![Type::Unit, Type::Bool, Type::Handle, self.cell_type().clone()];
        types.extend([Type::function(Type::Unit, Type::Unit), Type::list(Type::Bool)]);
        types.extend([Type::location(Type::Unit), Type::location(self.cell_type().clone())]);
        types.extend(words.added_isolations.iter().map(|it| Type::LocationOf(it.isolation())));
        types.extend(words.declared_types().cloned());
        let ty = self.choices.pick(&types)?;
        let value = self.content(revision, ty);
        self.script.push(revision, value, Some(Variable::new(words, ty, Role::Value)));
        Some(())
    }

    fn make_cells(&mut self, counts: &[usize]) {
        for _ in 0..counts[self.choices.below(counts.len())] {
            self.attempt(0, |builder| builder.make_cell(0));
        }
    }

    fn prepare(&mut self, addition: Maker<'a>) {
        let Maker::Primitive(primitive) = addition else {
            self.persist(0, |builder| builder.make(0, addition));
            return;
        };
        let types = operand_parts(primitive);
        for (at, ty) in types.iter().enumerate() {
            if !types[..at].contains(ty) || self.choices.chance(1, 2) {
                self.persist(0, |builder| builder.make_of_type(0, ty));
            }
        }
        let result = self.result_of(primitive);
        if makes_objects(primitive)
            && self.vocabulary.primitives.iter().any(|it| result.suits(it))
            && !self.script.known(0).any(|(_, it)| it.role == Role::Object && it.ty == result.ty)
        {
            self.persist(0, |builder| builder.make(0, addition));
        }
    }

    /// The variable for the result of `primitive`.
    pub(super) fn result_of(&self, primitive: &Primitive) -> Variable {
        let role = if is_object_type(primitive.result()) { Role::Object } else { Role::Value };
        Variable::new(self.vocabulary, primitive.result(), role)
    }

    /// Makes an object of type `ty` in a way that was added, or else an ordinary location.
    pub(super) fn make_of_type(&mut self, revision: usize, ty: &Type) -> Option<()> {
        let words = self.vocabulary;
        let is_loose = self.is_retrying && self.choices.chance(1, 2);
        let locations = words.added_isolations.iter().map(|it| it.isolation()).filter(|&of| {
            is_loose || Variable::new(words, &Type::LocationOf(of), Role::Object).has_type(ty)
        });
        let primitives = words.primitives.iter().copied();
        let primitives =
            primitives.filter(|it| makes_objects(it) && self.result_of(it).has_type(ty));
        let makers: Vec<Maker<'a>> =
            locations.map(Maker::Location).chain(primitives.map(Maker::Primitive)).collect();
        match (self.choices.pick(&makers).copied(), ty) {
            (Some(maker), _) if matches!(ty, Type::Named(_)) || self.choices.chance(9, 10) => {
                self.make(revision, maker)
            }
            (_, Type::Location(held)) => {
                let isolation = words.isolation_for(self.choices, held);
                self.make_location(revision, isolation, held, Role::Object)
            }
            (_, Type::LocationOf(of)) => self.make(revision, Maker::Location(*of)),
            // A function with a name can be given to several primitives.
            (_, Type::Function(..)) if self.choices.chance(1, 8) => {
                let function = self.content(revision, ty);
                self.script.push(revision, function, Some(Variable::new(words, ty, Role::Value)));
                Some(())
            }
            _ => Some(()),
        }
    }

    fn make(&mut self, revision: usize, maker: Maker<'a>) -> Option<()> {
        match maker {
            Maker::Location(of) => {
                self.make_location(revision, of, self.vocabulary.holds(of), Role::Object)
            }
            Maker::Primitive(primitive) => {
                let call = self.call(revision, primitive);
                let object = Variable { role: Role::Object, ..self.result_of(primitive) };
                self.script.push(revision, call, Some(object));
                Some(())
            }
        }
    }

    pub(super) fn make_location(
        &mut self,
        revision: usize,
        isolation: Isolation,
        holds: &Type,
        role: Role,
    ) -> Option<()> {
        let new = self.new_location(revision, isolation, holds);
        self.script.push(revision, new, Some(Variable::location(isolation, holds.clone(), role)));
        Some(())
    }

    pub(super) fn make_cell(&mut self, revision: usize) -> Option<()> {
        let holds = self.cell_type().clone();
        let standard = [Isolation::Cumulative, Isolation::Cumulative, Isolation::Max];
        let isolation = match holds == Type::Int && self.choices.chance(1, 3) {
            true => self.choices.one_of(standard),
            false => Isolation::Versioned,
        };
        self.make_location(revision, isolation, &holds, Role::Cell)
    }

    pub(super) fn cell_type(&self) -> &'a Type {
        self.vocabulary.holds(Isolation::Versioned)
    }

    /// Favours the statements that have something to do with the objects and with the subject.
    fn settle_weights(&mut self, subject: Option<Maker<'_>>) {
        let with_role = |role| self.script.variables.iter().filter(move |it| it.role == role);
        let primitives = &self.vocabulary.primitives;
        for (at, primitive) in primitives.iter().enumerate() {
            let is_subject =
                matches!(subject, Some(Maker::Primitive(it)) if it.name() == primitive.name());
            let result = self.result_of(primitive);
            let is_maker = makes_objects(primitive) && primitives.iter().any(|it| result.suits(it));
            let needs_object = operand_parts(primitive)
                .into_iter()
                .any(|ty| matches!(ty, Type::Location(_) | Type::LocationOf(_) | Type::Named(_)));
            self.style.primitives[at] = if with_role(Role::Object).any(|it| it.suits(primitive)) {
                self.choices.one_of([16, 16, 16, 32])
            } else if is_maker || (needs_object && !is_subject) {
                self.choices.one_of([1, 1, 4])
            } else if is_subject {
                16
            } else {
                self.choices.one_of([1, 8, 16])
            };
        }
        // An oracle for an added type often cannot say what a plain `:=` should do to it.
        let is_plain = |object: &Variable| {
            object.isolation.is_some_and(|it| !matches!(it, Isolation::Custom(_)))
                || (object.isolation.is_some() && !primitives.iter().any(|it| object.suits(it)))
        };
        let overwrites = with_role(Role::Object).any(is_plain) || self.choices.chance(1, 8);
        // A result that no primitive takes is meant for the forms of the calculus.
        let is_left_over = |is_kind: fn(&Type) -> bool| {
            let mut results = primitives.iter().map(|it| self.result_of(it));
            results.any(|it| is_kind(&it.ty) && !primitives.iter().any(|other| it.suits(other)))
        };
        let overwrites = overwrites || is_left_over(|ty| matches!(ty, Type::Location(_)));
        let calls = is_left_over(|ty| matches!(ty, Type::Function(..)));
        let joins = is_left_over(|ty| *ty == Type::Handle);
        let mut seldom = |weight| weight * usize::from(self.choices.chance(1, 5));
        self.style.statements = [
            (12 * primitives.len().min(1), Statement::Use),
            (8 * usize::from(overwrites), Statement::Overwrite),
            (8 * with_role(Role::Cell).count().min(1), Statement::Write),
            (seldom(3), Statement::Read),
            (if calls { 8 } else { seldom(2) }, Statement::Call),
            (if joins { 12 } else { seldom(2) }, Statement::Join),
            (seldom(2), Statement::Make),
            (2 * usize::from(self.style.has_chains), Statement::MakeChain),
            (14 * usize::from(self.style.has_chains), Statement::UseChain),
            (3 * usize::from(self.style.is_reckless), Statement::Rejoin),
        ];
    }
}
