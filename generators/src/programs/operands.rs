//! Programs that try each rule, evaluation context and merge on every kind of value.
//!
//! A well-typed program gives a rule only the operands that it expects, and an untyped one stops at
//! its first misuse. Here each trial runs in a revision of its own, so it can get stuck without
//! stopping the other trials of the same program.

use revcheck_semantics::{Head, Isolation, Name, Op, Term, Type};

use super::data::is_data;
use super::vocabulary::{Vocabulary, versioned};
use crate::Choices;
use crate::terms::bind_all;

#[derive(Clone, Copy)]
enum Part {
    /// A form on any operands, in a revision of its own.
    Trial,
    /// A variable for a location, a handle or a function.
    Bind,
    Arithmetic,
    Merge,
    /// A fork while the handle of a joined revision is left in just one place.
    Relic,
}

struct Builder<'a> {
    vocabulary: &'a Vocabulary<'a>,
    choices: &'a mut Choices,
    /// How many variables are bound: they are the first so many names.
    bound: usize,
    /// In quarters, how often an operand has a step to take before it is a value.
    nesting: usize,
    /// The latest integer.
    integer: i64,
}

type Statements = Vec<(Name, Term)>;

pub(super) fn program(vocabulary: &Vocabulary<'_>, choices: &mut Choices, size: usize) -> Term {
    let parts = [
        (2 + choices.swarm(6), Part::Trial),
        (1 + choices.swarm(1), Part::Bind),
        (choices.swarm(3 * usize::from(vocabulary.integers)), Part::Arithmetic),
        (choices.swarm(3), Part::Merge),
        (choices.swarm(1), Part::Relic),
    ];
    let nesting = choices.one_of([0, 1, 2, 3]);
    let mut builder = Builder { vocabulary, choices, bound: 0, nesting, integer: 0 };
    let (mut statements, mut room, mut misses) = (Statements::new(), size - 1, 0);
    while misses < 4 && !builder.choices.is_exhausted() {
        builder.choices.next_frame();
        let (part, outer) = (builder.choices.weighted(&parts), builder.bound);
        let made = builder.part(part);
        match room.checked_sub(made.iter().map(|(_, term)| term.size() + 2).sum()) {
            Some(left) => {
                room = left;
                statements.extend(made);
            }
            None => (builder.bound, misses) = (outer, misses + 1),
        }
    }
    let last = (!builder.choices.is_exhausted()).then(|| builder.form());
    bind_all(statements, last.filter(|last| last.size() <= room + 1).unwrap_or(Term::UNIT))
}

impl Builder<'_> {
    fn part(&mut self, part: Part) -> Statements {
        match part {
            Part::Trial => vec![(Name::WILDCARD, Term::fork(self.form()))],
            Part::Bind => {
                let value = match self.choices.below(4) {
                    0 => Term::fork(self.value()),
                    1 => Term::lam(Name::WILDCARD, self.value()),
                    _ => self.location().0,
                };
                vec![(self.bind(), value)]
            }
            Part::Arithmetic => vec![(Name::WILDCARD, self.arithmetic())],
            Part::Merge => self.merge(),
            Part::Relic => vec![(Name::WILDCARD, self.relic())],
        }
    }

    fn bind(&mut self) -> Name {
        self.bound += 1;
        Name::nth(self.bound - 1)
    }

    /// A constant, a function, a variable that nothing binds, or what one of the latest stands for.
    fn value(&mut self) -> Term {
        let declared: Vec<&Type> =
            self.vocabulary.declared_types().filter(|ty| is_data(ty)).collect();
        let (variables, data) = (3 * self.bound.min(3), 4 * declared.len().min(1));
        match self.choices.weighted(&[(6, 0), (variables, 1), (2, 2), (1, 3), (data, 4)]) {
            0 => self.vocabulary.constant(self.choices),
            1 => Term::var(Name::nth(self.bound - 1 - self.choices.below(self.bound.min(6)))),
            2 => Term::lam("x'", Term::var("x'")),
            3 => Term::var("y'"),
            _ => self.choices.pick(&declared).map_or(Term::UNIT, |ty| self.of_type(ty)),
        }
    }

    /// Often a relative of the one before, which it is likely to meet in a comparison or a merge.
    fn integer(&mut self) -> Term {
        let (new, old) = (self.vocabulary.integer(self.choices).as_int(), self.integer);
        let relatives =
            [old.wrapping_add(1), old.wrapping_sub(1), old.wrapping_neg(), old ^ 1 << 32];
        let relative = self.choices.chance(1, 3).then(|| self.choices.one_of(relatives));
        self.integer = relative.or(new).unwrap_or(old);
        Term::int(self.integer)
    }

    fn of_type(&mut self, ty: &Type) -> Term {
        match ty {
            Type::Bool => Term::bool(self.choices.chance(1, 2)),
            Type::Int => self.integer(),
            Type::Handle => Term::fork(Term::UNIT),
            Type::Location(held) => versioned(self.of_type(held)),
            Type::Function(_, to) => Term::lam(Name::WILDCARD, self.of_type(to)),
            _ => self.vocabulary.literal(ty, self.choices, 7),
        }
    }

    /// Something that a location may hold, if its isolation type admits `only` one type.
    fn content(&mut self, only: Option<&Type>) -> Term {
        match only {
            Some(ty) => self.of_type(ty),
            None => self.value(),
        }
    }

    fn location(&mut self) -> (Term, Option<Type>) {
        let other = self.choices.pick(&self.vocabulary.isolations);
        let other = other.filter(|_| self.choices.chance(2, 3));
        let only = other.map(|(_, ty)| (*ty).clone());
        let isolation = other.map_or(Isolation::Versioned, |other| other.0);
        (Term::new_ref(isolation, self.content(only.as_ref())), only)
    }

    fn arithmetic(&mut self) -> Term {
        let op = Op::ALL[self.choices.below(Op::ALL.len())];
        Term::op(op, self.of_type(&Type::Int), self.of_type(&Type::Int))
    }

    /// An expression of any form that does take a step, which shows whether a context lets it.
    fn redex(&mut self) -> Term {
        match self.choices.below(7 + usize::from(self.vocabulary.integers)) {
            0 => self.location().0,
            1 => Term::fork(self.value()),
            2 => Term::seq(Term::UNIT, self.value()),
            3 => Term::ite(self.of_type(&Type::Bool), self.value(), self.value()),
            4 => Term::get(self.location().0),
            5 => Term::set(versioned(Term::UNIT), self.value()),
            6 => Term::join(Term::fork(self.value())),
            _ => self.arithmetic(),
        }
    }

    /// Any form but a value, on any operands.
    fn form(&mut self) -> Term {
        let words = self.vocabulary;
        let (integers, unit) = (usize::from(words.integers), || Term::UNIT);
        let op = Op::ALL[self.choices.below(Op::ALL.len())];
        let isolation = self.choices.pick(&words.isolations).map(|other| other.0);
        let primitive = self.choices.pick(&words.primitives);
        let heads = [
            (2, Head::App),
            (3, Head::If),
            (3, Head::Set),
            (1, Head::Get),
            (1, Head::Join),
            (1, Head::Ref(Isolation::Versioned)),
            (3 * integers, Head::Ref(isolation.unwrap_or_default())),
            (7 * integers, Head::Op(op)),
            (3 * words.primitives.len().min(2), Head::Prim(Name::WILDCARD)),
            (2 * usize::from(words.declared_types().any(is_data)), Head::Pair),
        ];
        let blank = match (self.choices.weighted(&heads), primitive) {
            (Head::If, _) => Term::ite(unit(), unit(), unit()),
            (Head::Set, _) => Term::set(unit(), unit()),
            (Head::Pair, _) => self.choices.one_of([Term::pair, Term::cons])(unit(), unit()),
            (Head::Get, _) => Term::get(unit()),
            (Head::Join, _) => Term::join(unit()),
            (Head::Ref(isolation), _) => Term::new_ref(isolation, unit()),
            (Head::Op(op), _) => Term::op(op, unit(), unit()),
            (Head::Prim(_), Some(it)) => {
                Term::prim(it.name(), it.operands().iter().map(|_| unit()))
            }
            _ => Term::app(unit(), unit()),
        };
        blank.map_children(|_, _| match self.choices.chance(self.nesting, 4) {
            true => self.redex(),
            false => self.value(),
        })
    }

    /// `let h = rfork unit in rjoin h; rfork e`, where `e` keeps `h` at one leaf.
    fn relic(&mut self) -> Term {
        let handle = Name::nth(self.bound);
        let form = self.form();
        let form = self.with_leaf(&form, Term::var(handle));
        let kept = Term::lam(Name::WILDCARD, form.clone());
        let keeper = match self.choices.below(3) {
            0 => Term::fork(form),
            1 => Term::fork(kept),
            _ => versioned(kept),
        };
        let rest = Term::seq(keeper, Term::fork(Term::UNIT));
        Term::let_in(handle, Term::fork(Term::UNIT), Term::seq(Term::join(Term::var(handle)), rest))
    }

    fn with_leaf(&mut self, term: &Term, leaf: Term) -> Term {
        let at = self.choices.below(term.children().len());
        match term.children().get(at) {
            Some(child) => term.with_child(at, self.with_leaf(child, leaf)),
            None => leaf,
        }
    }

    /// New locations, and a join at which both sides have written most of them. Any part may be
    /// left to a child, so that a value comes from a snapshot or from an earlier merge.
    fn merge(&mut self) -> Statements {
        let (mut statements, mut locations) = (Statements::new(), Vec::new());
        for _ in 0..self.choices.one_of([1, 1, 2, 2, 3, 4, 6]) {
            let (new, only) = self.location();
            let name = self.bind();
            statements.push((name, new));
            locations.push((name, only));
        }
        let handle = Name::nth(self.bound);
        let joinee = Term::fork(self.writes(&locations, Term::UNIT));
        let join = self.perhaps_in_a_child(Term::join(Term::var(handle)));
        let mut all = Term::let_in(handle, joinee, self.writes(&locations, join));
        if self.choices.chance(1, 4) {
            all = Term::join(Term::fork(self.writes(&locations, all)));
        }
        statements.push((Name::WILDCARD, all));
        statements
    }

    fn writes(&mut self, locations: &[(Name, Option<Type>)], then: Term) -> Term {
        locations.iter().fold(then, |then, (name, only)| {
            if self.choices.chance(1, 8) {
                return then;
            }
            let write = Term::set(Term::var(*name), self.content(only.as_ref()));
            let write = if locations.len() > 2 { write } else { self.perhaps_in_a_child(write) };
            if then == Term::UNIT { write } else { Term::seq(write, then) }
        })
    }

    fn perhaps_in_a_child(&mut self, term: Term) -> Term {
        if self.choices.chance(1, 4) { Term::join(Term::fork(term)) } else { term }
    }
}
