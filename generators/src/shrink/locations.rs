//! Edits that remove a location, or a write to it, when a value is only stored there to be read back.

use revcheck_semantics::{Expr, Isolation, Name, Term};

use crate::terms::Site;

/// How many writes and reads of one location are tried.
const ACCESSES: usize = 3;

/// The parts of `let x = ref[isolation] first in body`.
fn as_location(term: &Term) -> Option<(Name, Isolation, &Term, &Term)> {
    let (x, bound, body) = term.as_let()?;
    let Expr::Ref(isolation, first) = bound.view() else { return None };
    Some((x, isolation, first, body))
}

/// The position and the value of the first few `x := value`.
fn writes(body: &Term, x: Name) -> impl Iterator<Item = (usize, &Term)> {
    let all = body.subterms().enumerate().filter_map(move |(position, node)| match node.view() {
        Expr::Set(location, value) if *location == Term::var(x) => Some((position, value)),
        _ => None,
    });
    all.take(ACCESSES)
}

/// Makes a plain variable of a location: it stands for the first value, or for one written to it.
pub(super) fn unbox(site: &Site<'_>, out: &mut Vec<Term>) {
    fn without_accesses(term: &Term, x: Name) -> Term {
        match term.view() {
            _ if !term.has_free(x) => term.clone(),
            Expr::Get(location) if *location == Term::var(x) => location.clone(),
            Expr::Set(location, _) if *location == Term::var(x) => Term::UNIT,
            _ => term.map_children(|_, child| without_accesses(child, x)),
        }
    }
    let Some((x, _, first, body)) = as_location(site.term) else { return };
    let plain = without_accesses(body, x);
    for value in [first].into_iter().chain(writes(body, x).map(|(_, value)| value)) {
        out.push(Term::let_in(x, value.clone(), plain.clone()));
    }
}

/// Drops a write, and puts its value where the location is made or where it is read.
pub(super) fn forward_write(site: &Site<'_>, out: &mut Vec<Term>) {
    let Some((x, isolation, first, body)) = as_location(site.term) else { return };
    let bind = |first: &Term, body| Term::let_in(x, Term::new_ref(isolation, first.clone()), body);
    let read = Term::get(Term::var(x));
    for (position, value) in writes(body, x) {
        let rest = Site::at(body, position).graft(Term::UNIT);
        let reads = rest.subterms().enumerate().filter(|(_, node)| **node == read).take(ACCESSES);
        out.extend(reads.map(|(at, _)| bind(first, Site::at(&rest, at).graft(value.clone()))));
        out.push(bind(value, rest));
    }
}
