//! The substitution functions `[v/x]e` that `--subst` chooses among.

use crate::{Expr, Head, Name, Term};

/// Capture-avoiding substitution. It renames a binder only when it must, by adding primes.
#[inline(always)]
pub fn avoiding(v: &Term, x: Name, e: &Term) -> Term {
    match e.head() {
        Head::Var(y) if y == x => v.clone(),
        _ if e.is_leaf() || !e.may_have_free(x) => e.clone(),
        _ => avoiding_inside(v, x, e),
    }
}

/// It is a function of its own so that the parts without `x`, which are most, cost no call.
fn avoiding_inside(v: &Term, x: Name, e: &Term) -> Term {
    match e.view() {
        Expr::Lam(y, _) if y == x => e.clone(),
        Expr::Lam(y, body) if v.has_free(y) && body.has_free(x) => {
            let mut z = y;
            while v.has_free(z) || body.has_free(z) {
                z = Name::new(&format!("{z}'"));
            }
            e.descend(|| Term::lam(z, avoiding(v, x, &avoiding(&Term::var(z), y, body))))
        }
        _ => e.map_children(|_, child| avoiding(v, x, child)),
    }
}

/// `nat_subst`, as §3 of the paper defines it: each binder it passes becomes
/// `z = max(V v ∪ V body) + 1`.
///
/// That `z` can be `x`, whose bound occurrences are then replaced: `[unit/b](λa. a)` is `λb. unit`.
///
/// Variables are numbers there. Here `a`, `b`, … `z`, `z0`, `z1`, … are consecutive numbers. Every
/// other name is lower, in a run of its own such as `acc`, `acc0`, `acc1`, …. With no variable to
/// take the maximum of, `z` is `a`.
pub fn paper(v: &Term, x: Name, e: &Term) -> Term {
    nat_subst(v, v.variables().map(Number::of).max(), x, e)
}

/// The trivial model of §3, which meets the three laws by always giving `unit`.
pub fn constant(_v: &Term, _x: Name, _e: &Term) -> Term {
    Term::UNIT
}

fn nat_subst(v: &Term, highest_in_v: Option<Number>, x: Name, e: &Term) -> Term {
    match e.view() {
        Expr::Var(y) if y == x => v.clone(),
        Expr::Lam(y, _) if y == x => e.clone(),
        Expr::Lam(y, body) => {
            let highest = body.variables().map(Number::of).max().max(highest_in_v);
            let z = highest.map_or(Name::nth(0), Number::next);
            e.descend(|| Term::lam(z, nat_subst(v, highest_in_v, x, &rename_every(y, z, body))))
        }
        _ => e.map_children(|_, child| nat_subst(v, highest_in_v, x, child)),
    }
}

/// `e` with every `y`, free or bound, turned into `z`.
fn rename_every(y: Name, z: Name, e: &Term) -> Term {
    match e.view() {
        Expr::Var(x) if x == y => Term::var(z),
        Expr::Lam(x, body) if x == y => e.descend(|| Term::lam(z, rename_every(y, z, body))),
        _ => e.map_children(|_, child| rename_every(y, z, child)),
    }
}

/// A name's place among the natural numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Number {
    /// A stem, and the numeral after it if there is one.
    Other(&'static str, Option<u64>),
    /// The argument of [`Name::nth`].
    Nth(usize),
}

impl Number {
    fn of(name: Name) -> Self {
        let text = name.as_str();
        let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
        // `x007` is not `x7`, and a numeral too long to count on from is part of the stem.
        let digits = &text[stem.len()..];
        let canonical = digits.len() < 10 && (digits == "0" || !digits.starts_with('0'));
        match (stem.as_bytes(), digits.parse::<u64>().ok().filter(|_| canonical)) {
            ([letter @ b'a'..=b'z'], _) if digits.is_empty() => Self::Nth((letter - b'a').into()),
            (b"z", Some(n)) => Self::Nth(26 + n as usize),
            (_, Some(n)) => Self::Other(stem, Some(n)),
            (_, None) => Self::Other(text, None),
        }
    }

    fn next(self) -> Name {
        match self {
            Self::Nth(n) => Name::nth(n + 1),
            Self::Other(stem, n) => Name::new(&format!("{stem}{}", n.map_or(0, |n| n + 1))),
        }
    }
}
