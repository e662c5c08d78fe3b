//! The smallest scenes, numbered so that a campaign goes through them in order.
//!
//! Each has one object, one fork and its join, and a few statements. A statement stands before
//! the fork, in the child, in the parent, or after the join. Each operand is the object or one of
//! two values. Scenes with fewer statements come first.

use revcheck_semantics::{Isolation, Name, Op, Primitive, Term, Type};

use super::objects::{is_object_type, makes_objects};
use super::script::{Role, Variable};
use super::style::runs_code;
use crate::programs::claims;
use crate::programs::vocabulary::{Vocabulary, versioned};
use crate::terms::{bind_all, substitute};

/// The most statements in those that a campaign of generated cases goes through.
const MOST_STATEMENTS: u32 = 3;
/// The names of the object, of a cell for functions to change, and of the child's handle.
const OBJECT: &str = "x";
const CELL: &str = "c";
const CHILD: &str = "r";

/// The smallest scenes of one calculus.
pub(crate) struct Smallest {
    /// The expression that makes each kind of object, and the statements on it.
    objects: Vec<(Term, Vec<Term>)>,
    new_cell: Term,
}

impl Smallest {
    pub(crate) fn new(vocabulary: &Vocabulary<'_>) -> Self {
        let objects = objects(vocabulary).into_iter();
        Self {
            objects: objects.map(|(maker, it)| (maker, statements(vocabulary, &it))).collect(),
            new_cell: versioned(vocabulary.simplest(vocabulary.holds(Isolation::Versioned))),
        }
    }

    /// How many have exactly `length` statements. The count saturates.
    pub(crate) fn count(&self, length: u32) -> u64 {
        let each = self.objects.iter().map(|(_, it)| (it.len() as u64).saturating_pow(length));
        each.fold(0, u64::saturating_add).saturating_mul(placings(length).len() as u64)
    }

    /// Scene number `number`, or `None` if there are not that many.
    pub(crate) fn nth(&self, mut number: u64) -> Option<Term> {
        let length = (1..=MOST_STATEMENTS).find(|&it| claims(&mut number, self.count(it)))?;
        self.of_length(length, number)
    }

    /// The same among those with `length` statements.
    pub(crate) fn of_length(&self, length: u32, number: u64) -> Option<Term> {
        let placings = placings(length);
        let placing = &placings[(number % placings.len() as u64) as usize];
        let mut digits = number / placings.len() as u64;
        let (maker, statements) = (self.objects.iter())
            .find(|(_, it)| claims(&mut digits, (it.len() as u64).saturating_pow(length)))?;
        let mut places: [Vec<Term>; 4] = Default::default();
        for &place in placing {
            places[place].push(statements[(digits % statements.len() as u64) as usize].clone());
            digits /= statements.len() as u64;
        }
        Some(scene(&self.new_cell, maker, places))
    }
}

/// Each way to put `count` statements, in their order, in the four places.
fn placings(count: u32) -> Vec<Vec<usize>> {
    (0..count).fold(vec![Vec::new()], |shorter, _| {
        let longer = shorter.iter().flat_map(|placing: &Vec<usize>| {
            let last = placing.last().copied().unwrap_or(0);
            (last..4).map(move |place| [&placing[..], &[place]].concat())
        });
        longer.collect()
    })
}

fn scene(new_cell: &Term, maker: &Term, places: [Vec<Term>; 4]) -> Term {
    let in_turn = |statements: Vec<Term>, last: Term| {
        bind_all(statements.into_iter().map(|it| (Name::WILDCARD, it)).collect(), last)
    };
    let [before, child, parent, after] = places;
    let join = Term::seq(Term::join(Term::var(CHILD)), in_turn(after, Term::UNIT));
    let fork = Term::let_in(CHILD, Term::fork(in_turn(child, Term::UNIT)), in_turn(parent, join));
    let mut scene = Term::let_in(OBJECT, maker.clone(), in_turn(before, fork));
    // Where the child's handle is not in scope, a new revision stands in for it.
    scene = substitute(&scene, CHILD.into(), &Term::fork(Term::UNIT)).unwrap_or(scene);
    if scene.has_free(CELL.into()) { Term::let_in(CELL, new_cell.clone(), scene) } else { scene }
}

/// `c := !c + 1`, or the nearest thing to it without integers.
fn change_of_cell(vocabulary: &Vocabulary<'_>) -> Term {
    let old = Term::get(Term::var(CELL));
    let new = match vocabulary.integers {
        true => Term::op(Op::Add, old, Term::int(1)),
        false => Term::ite(old, Term::bool(false), Term::bool(true)),
    };
    Term::set(Term::var(CELL), new)
}

/// The expression that makes each kind of object. The last is `unit`, for primitives that need none.
fn objects(vocabulary: &Vocabulary<'_>) -> Vec<(Term, Option<Variable>)> {
    let mut objects = Vec::new();
    for ty in vocabulary.added_isolations.iter().map(|it| Type::LocationOf(it.isolation())) {
        objects
            .push((vocabulary.simplest(&ty), Some(Variable::new(vocabulary, &ty, Role::Object))));
    }
    for primitive in vocabulary.primitives.iter().filter(|it| makes_objects(it)) {
        let object = Variable::new(vocabulary, primitive.result(), Role::Object);
        let maker = calls(vocabulary, primitive, None).pop();
        objects.extend(maker.map(|maker| (maker, Some(object))));
    }
    objects.push((Term::UNIT, None));
    objects
}

/// The statements that use `object`. With no object, those of the primitives that no added object
/// fits.
fn statements(vocabulary: &Vocabulary<'_>, object: &Option<Variable>) -> Vec<Term> {
    let others = if object.is_none() { objects(vocabulary) } else { Vec::new() };
    let primitives = vocabulary.primitives.iter().filter(|primitive| match object {
        Some(object) => object.suits(primitive),
        None => !others.iter().flat_map(|(_, it)| it).any(|other| other.suits(primitive)),
    });
    let mut statements: Vec<Term> =
        primitives.flat_map(|it| calls(vocabulary, it, object.as_ref())).collect();
    let is_added = |it: &&Variable| matches!(it.isolation, Some(Isolation::Custom(_)));
    if let Some(holds) = object.as_ref().filter(is_added).and_then(Variable::holds)
        && statements.is_empty()
    {
        let values = values(vocabulary, holds).into_iter();
        statements.extend(values.map(|value| Term::set(Term::var(OBJECT), value)));
    }
    if !statements.is_empty() && vocabulary.primitives.iter().any(|it| runs_code(it)) {
        statements.push(change_of_cell(vocabulary));
    }
    statements
}

/// `primitive` on each choice of operands. A result is stored, so that the final state shows it.
fn calls(vocabulary: &Vocabulary<'_>, primitive: &Primitive, on: Option<&Variable>) -> Vec<Term> {
    let mut lists = vec![Vec::new()];
    for ty in primitive.operands() {
        let fits = on.is_some_and(|object| object.has_type(ty));
        let mut options = Vec::from_iter(fits.then(|| Term::var(OBJECT)));
        if !fits || !is_object_type(ty) {
            options.extend(values(vocabulary, ty));
        }
        let longer = lists.iter().flat_map(|list: &Vec<Term>| {
            options.iter().map(move |option| [&list[..], std::slice::from_ref(option)].concat())
        });
        lists = longer.collect();
    }
    let is_stored = !makes_objects(primitive) && *primitive.result() != Type::Unit;
    let calls = lists.into_iter().map(|operands| Term::prim(primitive.name(), operands));
    calls.map(|call| if is_stored { versioned(call) } else { call }).collect()
}

/// Two values of type `ty`, or one for each tag. The one that does most comes last.
fn values(vocabulary: &Vocabulary<'_>, ty: &Type) -> Vec<Term> {
    let busiest = |part: &Type| values(vocabulary, part).pop().unwrap_or_default();
    match ty {
        Type::Bool => vec![Term::bool(false), Term::bool(true)],
        Type::Int => vec![Term::int(0), Term::int(1)],
        Type::Handle => vec![Term::var(CHILD)],
        Type::Location(held) if **held == *vocabulary.holds(Isolation::Versioned) => {
            vec![Term::var(CELL)]
        }
        Type::Function(_, to) => {
            let body = Term::seq(change_of_cell(vocabulary), vocabulary.simplest(to));
            vec![vocabulary.simplest(ty), Term::lam(Name::WILDCARD, body)]
        }
        Type::Tagged(cases) => {
            cases.iter().map(|(tag, payload)| Term::tagged(*tag, busiest(payload))).collect()
        }
        Type::Tuple(parts) => vec![vocabulary.simplest(ty), Term::tuple(parts.iter().map(busiest))],
        Type::List(item) => vec![Term::nil(), Term::list([busiest(item)])],
        _ => vec![vocabulary.simplest(ty)],
    }
}
