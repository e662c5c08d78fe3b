//! Arbitrary terms, with so few variable names that binders often shadow and capture each other.

use std::sync::LazyLock;

use revcheck_semantics::{Isolation, Name, Term, Type, deep};
use smallvec::SmallVec;

use super::data::is_data;
use super::vocabulary::{Vocabulary, arithmetic, comparison};
use crate::Choices;
use crate::terms::bind_all;

/// Sets of names. Each holds names that a substitution might think fresh for another of them.
///
/// The last stands for a program with many names. A term knows its free variables exactly only among
/// the first few that were ever made.
static POOLS: LazyLock<[[Name; 4]; 6]> = LazyLock::new(|| {
    let primed = ["a", "a'", "a''", "b"];
    let [a, b, c, d, e] =
        [["a", "b", "c", "d"], primed, primed, ["b", "a", "a'", "b'"], ["z", "y", "z0", "a"]]
            .map(|pool| pool.map(Name::new));
    [a, b, c, d, e, [126, 127, 128, 129].map(Name::nth)]
});

#[derive(Clone, Copy)]
enum Form {
    Lam,
    New,
    Get,
    Fork,
    Join,
    Primitive,
    App,
    Set,
    Op,
    Let,
    If,
}

/// A term, often under a few bindings of values. Those never get stuck, so each is substituted into
/// all that follows, whatever that is.
pub(super) fn program(vocabulary: &Vocabulary<'_>, choices: &mut Choices, mut size: usize) -> Term {
    let (mut untyped, mut bindings) = (Untyped::new(vocabulary, choices), Vec::new());
    if size >= 6 && untyped.choices.chance(1, 3) {
        return untyped.substitutions(size);
    }
    let count = untyped.choices.one_of([0, 0, 0, 1, 2, 3, 4, 6]).min(size / 7);
    if count > 0 && untyped.choices.chance(3, 4) {
        // A variable that is bound to a constant can no longer be captured.
        (untyped.open, untyped.constants) = (true, 0);
    }
    for _ in 0..count {
        let nodes = untyped.choices.one_of([1, 1, 1, 2, 4]);
        let (value, name) = (untyped.value(nodes), untyped.name());
        size -= value.size() + 2;
        untyped.scope.push(name);
        bindings.push((name, value));
    }
    bind_all(bindings, untyped.term(size))
}

pub(crate) struct Untyped<'a> {
    pub(crate) vocabulary: &'a Vocabulary<'a>,
    pub(crate) choices: &'a mut Choices,
    /// Each form's weight, with the fewest nodes that it takes.
    forms: [(usize, Form, usize); 11],
    names: &'static [Name],
    open: bool,
    /// The weight of constants among the leaves.
    constants: usize,
    /// The variables bound here.
    pub(crate) scope: SmallVec<[Name; 16]>,
    /// More leaves to draw on, such as the identifiers of a state.
    pub(crate) atoms: Vec<Term>,
}

impl<'a> Untyped<'a> {
    pub(crate) fn new(vocabulary: &'a Vocabulary<'a>, choices: &'a mut Choices) -> Self {
        // A pure λ-term spends every node on substitution.
        let effects = usize::from(!choices.chance(1, 3));
        let forms = [
            (2 + choices.swarm(4), Form::Lam, 2),
            (choices.swarm(2 * effects), Form::New, 2),
            (choices.swarm(2 * effects), Form::Get, 2),
            (choices.swarm(3 * effects), Form::Fork, 2),
            (choices.swarm(3 * effects), Form::Join, 2),
            (choices.swarm(3 * vocabulary.primitives.len().min(2)), Form::Primitive, 1),
            (1 + choices.swarm(2), Form::App, 3),
            (choices.swarm(1 + effects), Form::Set, 3),
            (choices.swarm(usize::from(vocabulary.integers)), Form::Op, 3),
            (1 + choices.swarm(5), Form::Let, 4),
            (choices.swarm(1), Form::If, 4),
        ];
        let names = &POOLS[choices.below(POOLS.len())][..choices.one_of([2, 3, 3, 3, 1, 4])];
        let open = choices.chance(3 - 2 * effects, 4);
        let (scope, atoms) = Default::default();
        Self { vocabulary, choices, forms, names, open, constants: 2, scope, atoms }
    }

    /// A term of at most `size` nodes, and seldom far fewer.
    pub(crate) fn term(&mut self, size: usize) -> Term {
        if size <= 1 || self.choices.is_exhausted() {
            return self.leaf();
        }
        let forms =
            self.forms.map(|(weight, form, least)| (weight * usize::from(least <= size), form));
        let form = self.choices.weighted(&forms);
        deep(|| self.build(form, size - 1))
    }

    /// Statements `let x = v in λy. e` that are all variables and binders. Each is one step, which
    /// often has to rename a binder past other names.
    fn substitutions(&mut self, mut room: usize) -> Term {
        self.names = &POOLS[self.choices.below(POOLS.len())][..3];
        (self.open, self.constants) = (true, 0);
        let mut statements = Vec::new();
        loop {
            self.choices.next_frame();
            let value = match self.choices.one_of([1, 4, 4, 6, 2]).min(room - 5) {
                1 => Term::var(self.name()),
                size => Term::lam(Name::WILDCARD, self.knot(size - 1)),
            };
            let size = self.choices.between(1, (room - 3 - value.size()).min(9));
            let body = Term::lam(self.name_free_in(&value), self.knot(size));
            let statement = Term::let_in(self.name_free_in(&body), value, body);
            room -= statement.size();
            if room < 8 || self.choices.is_exhausted() {
                return bind_all(statements, statement);
            }
            room -= 2;
            statements.push((Name::WILDCARD, statement));
        }
    }

    /// Mostly functions and applications of any names, bound or not.
    fn knot(&mut self, size: usize) -> Term {
        match self.choices.weighted(&[(3, Some(Form::Lam)), (5, Some(Form::App)), (1, None)]) {
            _ if size == 1 => Term::var(self.name()),
            Some(Form::App) if size >= 3 => {
                let left = self.choices.between(1, size - 2);
                Term::app(self.knot(left), self.knot(size - 1 - left))
            }
            Some(_) => Term::lam(self.name(), self.knot(size - 1)),
            None => self.term(size),
        }
    }

    /// A leaf or a function.
    pub(crate) fn value(&mut self, size: usize) -> Term {
        if size <= 1 { self.leaf() } else { self.build(Form::Lam, size - 1) }
    }

    /// Any operator on any leaves, or on another such term: mostly a misuse that must be stuck.
    pub(crate) fn probe(&mut self, nested: bool) -> Term {
        let words = self.vocabulary;
        let isolation = self.choices.pick(&words.isolations).map(|other| other.0);
        let op = self.choices.one_of([arithmetic, comparison])(self.choices);
        let form = self.choices.weighted(&[
            (4, Form::Set),
            (2, Form::If),
            (2, Form::App),
            (1, Form::Get),
            (1, Form::Join),
            (1, Form::New),
            (2 * usize::from(words.integers), Form::Op),
        ]);
        let mut operand = || if nested { self.probe(false) } else { self.leaf() };
        match form {
            Form::Set => Term::set(operand(), operand()),
            Form::If => Term::ite(operand(), operand(), Term::UNIT),
            Form::App => Term::app(operand(), operand()),
            Form::Get => Term::get(operand()),
            Form::Join => Term::join(operand()),
            Form::Op => Term::op(op, operand(), operand()),
            _ => Term::new_ref(isolation.unwrap_or_default(), operand()),
        }
    }

    /// `room` is what the children share.
    fn build(&mut self, form: Form, room: usize) -> Term {
        match form {
            Form::Lam => {
                let name = self.name();
                self.scope.push(name);
                let body = self.term(room);
                self.scope.pop();
                Term::lam(name, body)
            }
            Form::New => {
                let others = &self.vocabulary.isolations;
                let other = self.choices.chance(1, 3).then(|| self.choices.pick(others)).flatten();
                let first = match other {
                    Some((_, Type::Int)) if self.choices.chance(3, 4) => {
                        self.vocabulary.integer(self.choices)
                    }
                    Some((_, ty)) if is_data(ty) && self.vocabulary.least(ty) <= room => {
                        self.vocabulary.literal(ty, self.choices, room)
                    }
                    _ => self.term(room),
                };
                Term::new_ref(other.map_or(Isolation::Versioned, |other| other.0), first)
            }
            Form::Get => Term::get(self.operand(room, Form::New)),
            Form::Fork => Term::fork(self.term(room)),
            Form::Join => Term::join(self.operand(room, Form::Fork)),
            Form::Primitive => self.primitive(room),
            Form::App => {
                let left = self.choices.between(1, room - 1);
                Term::app(self.operand(left, Form::Lam), self.term(room - left))
            }
            Form::Set => {
                let left = self.choices.between(1, room - 1);
                Term::set(self.operand(left, Form::New), self.term(room - left))
            }
            Form::Op => {
                let op = self.choices.one_of([arithmetic, arithmetic, comparison])(self.choices);
                let left = self.choices.between(1, room - 1);
                Term::op(op, self.term(left), self.term(room - left))
            }
            Form::Let => {
                // A small bound expression is seldom stuck, so the body gets to run.
                let most = self.choices.one_of([2, 4, room]).min(room - 2);
                let size = self.choices.between(1, most);
                let likely = self.choices.one_of([Form::Lam, Form::Fork, Form::New]);
                let bound = self.operand(size, likely);
                Term::app(self.build(Form::Lam, room - size - 1), bound)
            }
            Form::If => {
                let first = self.choices.one_of([1, room - 2]);
                let first = self.choices.between(1, first);
                let second = self.choices.between(1, room - first - 1);
                Term::ite(self.term(first), self.term(second), self.term(room - first - second))
            }
        }
    }

    /// A term that is often of the form that its parent can use.
    fn operand(&mut self, size: usize, useful: Form) -> Term {
        if size > 1 && self.choices.chance(1, 2) {
            deep(|| self.build(useful, size - 1))
        } else {
            self.term(size)
        }
    }

    fn primitive(&mut self, mut room: usize) -> Term {
        let picked = self.choices.pick(&self.vocabulary.primitives);
        let Some(primitive) = picked.filter(|primitive| primitive.operands().len() <= room) else {
            return self.leaf();
        };
        let operands = (0..primitive.operands().len()).rev().map(|later| {
            let size = self.choices.between(1, room - later);
            room -= size;
            // No other form makes data, or a location of an opaque type.
            let ty = &primitive.operands()[primitive.operands().len() - 1 - later];
            if self.vocabulary.least(ty) <= size
                && let Some(outline) = self.vocabulary.outline(ty, self.choices, size)
                && self.choices.chance(2, 3)
            {
                return outline.fill(size, |part, room| match self.choices.chance(3, 4) {
                    true => self.vocabulary.literal(part, self.choices, room),
                    false => deep(|| self.term(room)),
                });
            }
            let useful = self.choices.one_of([Form::Fork, Form::New, Form::Lam]);
            self.operand(size, useful)
        });
        Term::prim(primitive.name(), operands)
    }

    fn name(&mut self) -> Name {
        self.names[self.choices.below(self.names.len())]
    }

    /// Mostly a variable that is free in `term`, if there is one.
    fn name_free_in(&mut self, term: &Term) -> Name {
        let free = Vec::from_iter(term.free_variables());
        let free = self.choices.pick(&free).copied().filter(|_| self.choices.chance(3, 4));
        free.unwrap_or_else(|| self.name())
    }

    pub(crate) fn leaf(&mut self) -> Term {
        let some = |there: bool, weight: usize| if there { weight } else { 0 };
        let (bound, atoms) = (self.scope.len(), self.atoms.len());
        let kinds = [
            (self.constants, 0),
            (some(bound > 0, 4), 1),
            (some(self.open, 3), 2),
            (some(atoms > 0, 5), 3),
        ];
        match self.choices.weighted(&kinds) {
            0 => self.vocabulary.constant(self.choices),
            1 => Term::var(self.scope[self.choices.below(bound)]),
            2 => Term::var(self.name()),
            _ => self.atoms[self.choices.below(atoms)].clone(),
        }
    }
}
