//! The other ways to name the bound variables of a program.
//!
//! An exhaustive search takes one program for all those that differ only in these names. That is
//! enough only if substitution ignores the names, which a changed substitution may not do.

use revcheck_semantics::{Head, Name, Rule, Semantics, Subst, Term};

/// A program with more binders than this has too many namings to try: seven can have 823,543.
pub(super) const MOST_BINDERS: usize = 6;

/// Whether a function may be applied by anything but the standard, capture-avoiding substitution.
pub(super) fn may_matter(semantics: &Semantics) -> bool {
    let is_own_rule =
        |rule| matches!(rule, Rule::Custom(name) if semantics.primitive(name).is_none());
    semantics.settings().subst == Subst::Paper
        || semantics.changes_steps_by(Rule::Apply)
        || semantics.rules().any(is_own_rule)
}

/// Every other closed program that differs from `program` only in its `k` binders, each named by one
/// of the first `k` letters. That gives every order of the names and every way to repeat one.
/// There are none to give if `k` is above [`MOST_BINDERS`].
pub(super) fn others(program: &Term) -> Option<impl Iterator<Item = Term>> {
    let binders = program.subterms().filter(|term| matches!(term.head(), Head::Lam(_))).count();
    let count = (binders <= MOST_BINDERS).then(|| binders.pow(binders as u32))?;
    let named = (0..count).filter_map(move |mut digits| {
        let mut next_name = || {
            let letter = digits % binders;
            digits /= binders;
            Name::nth(letter)
        };
        rename(program, &mut Vec::new(), &mut next_name)
    });
    Some(named.filter(move |other| other != program))
}

/// `term` with new names for its binders, or `None` if one of them would capture a variable.
/// `scope` holds the old and the new name of each binder around `term`, the innermost last.
fn rename(
    term: &Term,
    scope: &mut Vec<(Name, Name)>,
    next_name: &mut impl FnMut() -> Name,
) -> Option<Term> {
    match term.head() {
        Head::Var(x) => {
            let binder = scope.iter().rposition(|&(old, _)| old == x)?;
            let new = scope[binder].1;
            scope[binder + 1..].iter().all(|inner| inner.1 != new).then(|| Term::var(new))
        }
        Head::Lam(x) => {
            let new = next_name();
            scope.push((x, new));
            let body = rename(&term.children()[0], scope, next_name);
            scope.pop();
            Some(Term::lam(new, body?))
        }
        _ => term.children().iter().enumerate().try_fold(term.clone(), |renamed, (at, child)| {
            Some(renamed.with_child(at, rename(child, scope, next_name)?))
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn others_of(program: &str) -> Option<Vec<Term>> {
        others(&program.parse().unwrap()).map(Iterator::collect)
    }

    #[test]
    fn names_come_in_each_order_and_repeat_where_nothing_is_captured() {
        let terms = |texts: &[&str]| Some(texts.iter().map(|it| it.parse().unwrap()).collect());
        assert_eq!(others_of(r"\a. \b. b"), terms(&[r"\a. \a. a", r"\b. \a. a", r"\b. \b. b"]));
        assert_eq!(others_of(r"\a. \b. a"), terms(&[r"\b. \a. b"]));
        assert_eq!(others_of("ref unit"), terms(&[]));
        assert_eq!(others_of(r"\a. \b. \c. \d. \e. \f. \g. a"), None);
    }
}
