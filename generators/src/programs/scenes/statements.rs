//! What the revisions of a scene do between their forks and joins.

use revcheck_semantics::{Head, Op, Primitive, Term, Type};
use smallvec::SmallVec;

use super::Builder;
use super::script::{Role, Variable};
use super::style::Statement;
use crate::programs::vocabulary::{comparison, versioned};

impl Builder<'_> {
    /// Adds a statement to `revision`, if one fits. It is about the variable `focus`, if that is given.
    pub(super) fn statement(&mut self, revision: usize, focus: Option<usize>) {
        if self.script.size() + 3 > self.room || self.choices.is_exhausted() {
            return;
        }
        self.choices.next_frame();
        let mut used = None;
        let is_kept = self.persist(revision, |builder| {
            if let Some(failed) = used.take().filter(|_| builder.is_retrying) {
                let weight: &mut usize = &mut builder.style.primitives[failed];
                *weight -= *weight / 4;
            }
            builder.focus = focus;
            match builder.kind_of_statement() {
                Statement::Use => used = Some(builder.use_primitive(revision)?),
                Statement::Overwrite => builder.write(revision, Role::Object)?,
                Statement::Write => builder.write(revision, Role::Cell)?,
                Statement::Read => builder.read(revision)?,
                Statement::Call => builder.call_function(revision)?,
                Statement::Join => builder.join_result(revision)?,
                Statement::Make => builder.make_another(revision)?,
                Statement::MakeChain => builder.make_chain(revision)?,
                Statement::UseChain => builder.use_chain(revision)?,
                Statement::Rejoin => builder.rejoin(revision)?,
            }
            Some(())
        });
        self.focus = None;
        self.uses += usize::from(is_kept && used.is_some());
    }

    fn kind_of_statement(&mut self) -> Statement {
        match self.focus {
            Some(at) if self.script.variables[at].role == Role::Cell => Statement::Write,
            Some(at) if self.is_operand(at) => Statement::Use,
            Some(_) => Statement::Overwrite,
            None if self.depth == 0 => self.choices.weighted(&self.style.statements),
            None if self.style.is_reckless && self.choices.chance(1, 2) => Statement::Rejoin,
            None if self.choices.chance(self.style.freedom, 4) => {
                self.choices.weighted(&self.style.statements)
            }
            // A function mostly works on cells, which the scene changes between its calls.
            None => self.choices.weighted(&[(12, Statement::Write), (1, Statement::Make)]),
        }
    }

    /// Whether some primitive takes this variable.
    pub(super) fn is_operand(&self, at: usize) -> bool {
        self.vocabulary.primitives.iter().any(|it| self.script.variables[at].suits(it))
    }

    /// Gives the number of the primitive that it used.
    fn use_primitive(&mut self, revision: usize) -> Option<usize> {
        // Doing one thing twice in a row seldom shows more than doing it once.
        let last = self.script.last_statement(revision).map(Term::head);
        let weights = self.style.primitives.iter().zip(&self.vocabulary.primitives);
        let weights = weights.map(|(&weight, it)| match last == Some(Head::Prim(it.name())) {
            _ if self.focus.is_some_and(|at| !self.script.variables[at].suits(it)) => 0,
            true => weight,
            false => 3 * weight,
        });
        let weights: SmallVec<[_; 8]> = weights.zip(0..).collect();
        let at = (!weights.is_empty()).then(|| self.choices.weighted(&weights))?;
        let primitive = self.vocabulary.primitives[at];
        let call = self.call(revision, primitive);
        self.keep(revision, call, self.result_of(primitive));
        Some(at)
    }

    /// `primitive` on operands of its declared types.
    pub(super) fn call(&mut self, revision: usize, primitive: &Primitive) -> Term {
        let operands = primitive.operands().iter().map(|ty| match primitive.is_strict() {
            true => self.operand(revision, ty),
            false => self.unevaluated(revision, ty),
        });
        Term::prim(primitive.name(), operands)
    }

    /// Adds `term` as a statement, and keeps its result where later statements can use it or where
    /// the final state shows it.
    fn keep(&mut self, revision: usize, term: Term, result: Variable) {
        if result.ty == Type::Unit {
            return self.script.push(revision, term, None);
        }
        let is_cell = |it: &Variable| it.role == Role::Cell && it.holds() == Some(&result.ty);
        match self.choices.below(if result.role == Role::Object { 1 } else { 3 }) {
            0 => self.script.push(revision, term, Some(result)),
            1 if let Some(cell) = self.variable(revision, is_cell) => {
                let write = Term::set(self.script.mention(revision, cell), term);
                self.script.push(revision, write, None);
            }
            _ => self.script.push(revision, versioned(term), None),
        }
    }

    /// Some location with this role, and what it holds.
    fn location(&mut self, revision: usize, role: Role) -> Option<(Term, Type)> {
        let at = self.variable(revision, |it| it.role == role && it.holds().is_some())?;
        let holds = self.script.variables[at].holds()?.clone();
        Some((self.script.mention(revision, at), holds))
    }

    fn write(&mut self, revision: usize, role: Role) -> Option<()> {
        let (target, holds) = self.location(revision, role)?;
        let value = match self.choices.below(if holds == Type::Int { 8 } else { 6 }) {
            0 | 1 if role == Role::Cell => self.computed(revision, &holds),
            2 if self.choices.chance(1, 3) => Term::get(target.clone()),
            6 | 7 => Term::op(Op::Add, Term::get(target.clone()), self.computed(revision, &holds)),
            _ => self.content(revision, &holds),
        };
        let mut write = Term::set(target, value);
        // What a function writes, and what it reads, may depend on what it has read.
        if self.depth > 0 && self.choices.chance(1, 6) {
            write = Term::ite(self.condition(revision), write, Term::UNIT);
        }
        self.script.push(revision, write, None);
        Some(())
    }

    fn condition(&mut self, revision: usize) -> Term {
        let read = self.computed(revision, self.cell_type());
        match self.vocabulary.integers {
            true => Term::op(comparison(self.choices), read, self.integer()),
            false => read,
        }
    }

    fn read(&mut self, revision: usize) -> Option<()> {
        let role = self.choices.one_of([Role::Object, Role::Object, Role::Cell]);
        let (location, holds) = self.location(revision, role)?;
        self.keep(
            revision,
            Term::get(location),
            Variable::new(self.vocabulary, &holds, Role::Value),
        );
        Some(())
    }

    fn call_function(&mut self, revision: usize) -> Option<()> {
        let is_function = |ty: &Type| matches!(ty, Type::Function(..));
        let at = self.variable(revision, |it| is_function(it.holds().unwrap_or(&it.ty)))?;
        let (mention, variable) = (self.script.mention(revision, at), &self.script.variables[at]);
        let (function, Type::Function(from, to)) = (match variable.holds() {
            Some(held) => (Term::get(mention), held.clone()),
            None => (mention, variable.ty.clone()),
        }) else {
            return None;
        };
        let call = Term::app(function, self.operand(revision, &from));
        self.keep(revision, call, Variable::new(self.vocabulary, &to, Role::Value));
        Some(())
    }

    fn join_result(&mut self, revision: usize) -> Option<()> {
        let at = self.variable(revision, |it| it.role == Role::Object && it.ty == Type::Handle)?;
        let join = Term::join(self.script.mention(revision, at));
        self.script.push(revision, join, None);
        self.script.variables[at].role = Role::Value;
        Some(())
    }

    fn rejoin(&mut self, revision: usize) -> Option<()> {
        let handle = self.mention(revision, |it| it.ty == Type::Handle)?;
        self.script.push(revision, Term::join(handle), None);
        Some(())
    }

    pub(super) fn make_another(&mut self, revision: usize) -> Option<()> {
        match self.variable(revision, |it| it.role == Role::Object).filter(|_| self.depth == 0) {
            Some(like) => self.make_of_type(revision, &self.script.variables[like].ty.clone()),
            None => self.make_cell(revision),
        }
    }

    /// The value of the main revision, which should depend on how the scene went.
    pub(super) fn result(&mut self) -> Term {
        if self.style.has_chains && self.choices.chance(3, 4) {
            let onwards = self.choices.one_of([0, 8]);
            return self.along_chain(0, onwards).map_or(Term::UNIT, |(term, _)| term);
        }
        let role = self.choices.one_of([Role::Object, Role::Cell, Role::Value]);
        let found = self.variable(0, |it| it.role == role);
        let Some(at) = found.or_else(|| self.variable(0, |it| it.holds().is_some())) else {
            return Term::UNIT;
        };
        let mention = self.script.mention(0, at);
        if self.script.variables[at].holds().is_some() { Term::get(mention) } else { mention }
    }
}
