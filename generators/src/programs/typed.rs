//! Simply typed programs, which do not get stuck and so run long.
//!
//! Types do not stop a handle being joined twice, or a stored function from calling itself, so some
//! collapse and a few never end.

use revcheck_semantics::{Name, Op, Term, Type, deep};
use smallvec::SmallVec;

use super::types::Taste;
use super::vocabulary::{Vocabulary, arithmetic, comparison};
use crate::Choices;
use crate::terms::iterated;

/// How many of the innermost variables are considered for use.
const WINDOW: usize = 12;
/// The nodes of [`Typed::counted_loop`] and [`Typed::iteration`] besides the body.
const LOOP: usize = 26;
const ITERATION: usize = 13;

#[derive(Clone, Copy)]
enum Form {
    Build,
    Use,
    Let,
    Statement,
    If,
    Call,
    Read,
    Loop,
    Primitive,
}

struct Variable {
    name: Name,
    ty: Type,
    /// Whether a join has been made of it. Another is then unlikely.
    joined: bool,
}

struct Typed<'a> {
    vocabulary: &'a Vocabulary<'a>,
    choices: &'a mut Choices,
    taste: Taste,
    forms: [(usize, Form); 9],
    scope: Vec<Variable>,
    /// In eighths, how often a handle is joined though it has been already.
    recklessness: usize,
}

pub(super) fn program(vocabulary: &Vocabulary<'_>, choices: &mut Choices, size: usize) -> Term {
    let forms = [
        (2, Form::Build),
        (2 + choices.swarm(2), Form::Use),
        (3 + choices.swarm(3), Form::Let),
        (2 + choices.swarm(4), Form::Statement),
        (choices.swarm(1), Form::If),
        (choices.swarm(1), Form::Call),
        (choices.swarm(1), Form::Read),
        (choices.swarm(2), Form::Loop),
        (choices.swarm(3 * vocabulary.primitives.len().min(2)), Form::Primitive),
    ];
    let (taste, recklessness) = (Taste::new(vocabulary, choices), choices.one_of([0, 0, 1, 4]));
    let mut typed = Typed { vocabulary, choices, taste, forms, scope: Vec::new(), recklessness };
    let ty = typed.some_type(1, size);
    typed.term(&ty, size)
}

impl Typed<'_> {
    /// A term of type `ty` and at most `size` nodes, which must be at least `least(ty)`.
    fn term(&mut self, ty: &Type, size: usize) -> Term {
        for _ in 0..4 {
            if self.choices.is_exhausted() {
                break;
            }
            let mut forms = self.forms;
            if size > 20 {
                // A large budget goes on bindings and statements, or most of it would be left over.
                forms[..2].iter_mut().for_each(|(weight, _)| *weight /= 3);
            }
            let form = self.choices.weighted(&forms);
            if let Some(term) = deep(|| self.attempt(form, ty, size)) {
                return term;
            }
        }
        self.use_variable(ty, size).unwrap_or_else(|| self.build(ty, size))
    }

    fn attempt(&mut self, form: Form, ty: &Type, size: usize) -> Option<Term> {
        // What is left when the smallest term of this type is put in a `let`.
        let spare = size.checked_sub(self.vocabulary.least(ty) + 2).filter(|&spare| spare > 0);
        match form {
            Form::Build if size <= 4 => self.use_variable(ty, size),
            Form::Build => Some(self.build(ty, size)),
            Form::Use => self.use_variable(ty, size),
            Form::Let => {
                let bound_type = self.some_type(2, spare?);
                let share = self.share(self.vocabulary.least(&bound_type), spare?);
                let bound = match self.choices.chance(2, 3) {
                    true => self.build(&bound_type, share),
                    false => self.term(&bound_type, share),
                };
                Some(Term::app(self.lambda(bound_type, ty, size - 1 - bound.size()), bound))
            }
            Form::Statement => {
                let share = self.share(spare?.min(4), spare?);
                let first = self.effect(share)?;
                let rest = self.term(ty, size - 2 - first.size());
                Some(Term::seq(first, rest))
            }
            Form::If => {
                let [test, yes, no] = self.operands([&Type::Bool, ty, ty], size)?;
                Some(Term::ite(test, yes, no))
            }
            Form::Call => {
                let from = self.some_type(1, spare?);
                let [f, argument] =
                    self.operands([&Type::function(from.clone(), ty.clone()), &from], size)?;
                Some(Term::app(f, argument))
            }
            Form::Read => {
                self.operands([&Type::location(ty.clone())], size).map(|[l]| Term::get(l))
            }
            Form::Loop if self.vocabulary.integers && self.choices.chance(1, 2) => {
                let first = self.counted_loop(spare?)?;
                let rest = self.term(ty, size - 2 - first.size());
                Some(Term::seq(first, rest))
            }
            Form::Loop => self.iteration(ty, size),
            Form::Primitive => self.primitive(ty, size),
        }
    }

    /// The introduction form of `ty`.
    fn build(&mut self, ty: &Type, size: usize) -> Term {
        let operands = size >= 3 && self.vocabulary.integers && self.choices.chance(2, 3);
        match ty {
            Type::Bool | Type::Int if operands => {
                let op = if *ty == Type::Int { arithmetic } else { comparison }(self.choices);
                let [left, right] = self.operands([&Type::Int; 2], size).unwrap_or_default();
                Term::op(op, left, right)
            }
            Type::Bool => Term::bool(self.choices.chance(1, 2)),
            Type::Int => self.vocabulary.integer(self.choices),
            Type::Handle => {
                let result = self.some_type(0, size - 1);
                Term::fork(self.term(&result, size - 1))
            }
            Type::Location(held) => {
                let isolation = self.vocabulary.isolation_for(self.choices, held);
                let share = self.choices.one_of([self.vocabulary.least(held), size - 1]);
                Term::new_ref(isolation, self.term(held, share))
            }
            Type::Function(from, to) => self.lambda((**from).clone(), to, size),
            _ if let Some(outline) = self.vocabulary.outline(ty, self.choices, size) => {
                outline.fill(size, |part, room| deep(|| self.term(part, room)))
            }
            _ if self.choices.is_exhausted() => Term::UNIT,
            _ => self.effect(size).unwrap_or(Term::UNIT),
        }
    }

    fn lambda(&mut self, from: Type, to: &Type, size: usize) -> Term {
        let name = Name::nth(self.scope.len());
        self.scope.push(Variable { name, ty: from, joined: false });
        let body = self.term(to, size - 1);
        self.scope.pop();
        Term::lam(name, body)
    }

    /// A term of type `unit` that writes, joins or calls what some variable leads to.
    fn effect(&mut self, size: usize) -> Option<Term> {
        let reckless = self.choices.chance(self.recklessness, 8);
        let Some(at) = self.variable(|variable| match variable.ty {
            Type::Handle => reckless || !variable.joined,
            Type::Location(_) | Type::Function(..) => true,
            _ => false,
        }) else {
            return self.operands([&Type::Handle], size).map(|[handle]| Term::join(handle));
        };
        let (mut term, mut ty) = (Term::var(self.scope[at].name), self.scope[at].ty.clone());
        while term.size() < size {
            let room = size - term.size();
            match ty {
                Type::Handle => {
                    self.scope[at].joined = true;
                    return Some(Term::join(term));
                }
                Type::Location(held) => {
                    let spent = *held == Type::Handle && self.scope[at].joined && !reckless;
                    if self.vocabulary.least(&held) == 1 || spent || self.choices.chance(1, 2) {
                        let [value] = self.operands([&held], room)?;
                        self.scope[at].joined = false;
                        return Some(Term::set(term, value));
                    }
                    (term, ty) = (Term::get(term), *held);
                }
                Type::Function(from, to) => {
                    let [argument] = self.operands([&from], room)?;
                    (term, ty) = (Term::app(term, argument), *to);
                }
                _ => break,
            }
        }
        match ty {
            Type::Unit => Some(term),
            _ => (term.size() + 3 <= size).then(|| Term::seq(term, Term::UNIT)),
        }
    }

    /// A variable, read or called until it has type `wanted`.
    fn use_variable(&mut self, wanted: &Type, size: usize) -> Option<Term> {
        fn leads_to(ty: &Type, wanted: &Type) -> bool {
            ty == wanted
                || matches!(ty, Type::Location(to) | Type::Function(_, to) if leads_to(to, wanted))
        }
        let reckless = self.choices.chance(self.recklessness, 8);
        let at = self.variable(|x| leads_to(&x.ty, wanted) && (reckless || !x.joined))?;
        let (mut term, mut ty) = (Term::var(self.scope[at].name), self.scope[at].ty.clone());
        while ty != *wanted {
            (term, ty) = match ty {
                Type::Location(held) if term.size() < size => (Term::get(term), *held),
                Type::Function(from, to) => {
                    let [argument] = self.operands([&from], size - term.size())?;
                    (Term::app(term, argument), *to)
                }
                _ => return None,
            };
        }
        // Whoever is handed a handle is likely to join it.
        self.scope[at].joined |= ty == Type::Handle;
        Some(term)
    }

    /// `(λf. f f n) (λf. λi. i < 1 ? unit : (body; f f (i - 1)))`, with `i` visible to the body.
    fn counted_loop(&mut self, size: usize) -> Option<Term> {
        let room = size.checked_sub(LOOP).filter(|&room| room >= 3)?;
        let (f, i) = (Name::new("loop"), Name::nth(self.scope.len()));
        self.scope.push(Variable { name: i, ty: Type::Int, joined: false });
        let share = self.share(3, room);
        let body = self.term(&Type::Unit, share);
        self.scope.pop();
        let call = |count| Term::app(Term::app(Term::var(f), Term::var(f)), count);
        let versus_one = |op| Term::op(op, Term::var(i), Term::int(1));
        let again = Term::seq(body, call(versus_one(Op::Sub)));
        let step = Term::lam(f, Term::lam(i, Term::ite(versus_one(Op::Less), Term::UNIT, again)));
        Some(Term::let_in(f, step, call(Term::int(self.choices.between(2, 5) as i64))))
    }

    /// `(λf. f (f (… first))) step`: the loop that needs no integers.
    fn iteration(&mut self, ty: &Type, size: usize) -> Option<Term> {
        let room = size.checked_sub(ITERATION)?;
        let [step, first] = self.operands([&Type::function(ty.clone(), ty.clone()), ty], room)?;
        Some(iterated(step, self.choices.between(2, 5), first))
    }

    /// A primitive, as the whole term if it has type `ty` and else bound to a variable.
    fn primitive(&mut self, ty: &Type, size: usize) -> Option<Term> {
        let primitive = *self.choices.pick(&self.vocabulary.primitives)?;
        let whole = primitive.result() == ty && size < 12;
        let room = if whole { size } else { size.checked_sub(self.vocabulary.least(ty) + 2)? };
        let types: SmallVec<[&Type; 3]> = primitive.operands().iter().collect();
        let needed = 1 + types.iter().map(|ty| self.vocabulary.least(ty)).sum::<usize>();
        let room = self.share(needed.min(room), room);
        let call = Term::prim(primitive.name(), self.terms(&types, room)?);
        if whole {
            return Some(call);
        }
        Some(Term::app(self.lambda(primitive.result().clone(), ty, size - 1 - call.size()), call))
    }

    fn operands<const N: usize>(&mut self, types: [&Type; N], size: usize) -> Option<[Term; N]> {
        let mut terms = self.terms(&types, size)?.into_iter();
        Some(std::array::from_fn(|_| terms.next().unwrap_or_default()))
    }

    /// Terms of these types that fit in `size` nodes together with their parent.
    fn terms(&mut self, types: &[&Type], size: usize) -> Option<SmallVec<[Term; 3]>> {
        let mut spare =
            size.checked_sub(1 + types.iter().map(|ty| self.vocabulary.least(ty)).sum::<usize>())?;
        let terms = types.iter().enumerate().map(|(at, ty)| {
            let extra = if at + 1 == types.len() { spare } else { self.choices.below(spare + 1) };
            let term = self.term(ty, self.vocabulary.least(ty) + extra);
            spare = spare + self.vocabulary.least(ty) - term.size();
            term
        });
        Some(terms.collect())
    }

    /// Part of `room` for something that more is to follow: at least `least`, and seldom most.
    fn share(&mut self, least: usize, room: usize) -> usize {
        let most = self.choices.one_of([room / 4, room / 2, room / 3, 2 * room / 3]);
        self.choices.between(least, (most + 2).min(room))
    }

    /// A type that has a term of `size` nodes.
    fn some_type(&mut self, depth: usize, size: usize) -> Type {
        let ty = self.taste.pick(self.vocabulary, self.choices, depth);
        if self.vocabulary.least(&ty) <= size { ty } else { Type::Unit }
    }

    /// The place in the scope of some variable that `fits`.
    fn variable(&mut self, fits: impl Fn(&Variable) -> bool) -> Option<usize> {
        let near = self.scope.iter().enumerate().rev().take(WINDOW);
        let fitting: SmallVec<[usize; WINDOW]> =
            near.filter(|(_, variable)| fits(variable)).map(|(at, _)| at).collect();
        self.choices.pick(&fitting).copied()
    }
}
