//! Notes: values that an extension keeps under names of its own, for a revision or a whole state.

use crate::{Expr, Head, Name, Term};

/// A map from names to terms, in which a missing name has `unit`.
///
/// It is kept as one term, so that renaming and ≈ treat it as they treat any other. The term is a
/// chain of tagged values in the order of their names, and is `unit` if there are none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Notes(pub(crate) Term);

impl Notes {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.0.head() == Head::Unit
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (Name, &Term)> {
        let mut chain = &self.0;
        std::iter::from_fn(move || {
            let Expr::Cons(first, rest) = chain.view() else { return None };
            let Expr::Tagged(name, value) = first.view() else { return None };
            chain = rest;
            Some((name, value))
        })
    }

    pub(crate) fn get(&self, name: &str) -> &Term {
        let found = self.iter().find(|(known, _)| known.as_str() == name);
        found.map_or(const { &Term::UNIT }, |(_, value)| value)
    }

    pub(crate) fn with(&self, name: Name, value: Term) -> Self {
        let others = self.iter().filter(|(known, _)| *known != name);
        others.map(|(known, old)| (known, old.clone())).chain([(name, value)]).collect()
    }

    pub(crate) fn map(&self, mut f: impl FnMut(&Term) -> Term) -> Self {
        self.iter().map(|(name, value)| (name, f(value))).collect()
    }
}

impl FromIterator<(Name, Term)> for Notes {
    fn from_iter<T: IntoIterator<Item = (Name, Term)>>(notes: T) -> Self {
        let mut notes: Vec<_> = notes.into_iter().filter(|(_, v)| *v != Term::UNIT).collect();
        notes.sort_by_key(|(name, _)| *name);
        let link = |rest, (name, value)| Term::cons(Term::tagged(name, value), rest);
        Self(notes.into_iter().rfold(Term::UNIT, link))
    }
}

/// The name of a note, which must be one that a printed state can hold.
#[track_caller]
pub(crate) fn checked_name(name: &str) -> Name {
    assert!(crate::lexer::is_name(name), "{name:?} cannot be the name of a note");
    Name::new(name)
}
