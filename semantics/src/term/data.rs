//! Data values: tuples, lists and tagged values, with the means to build them and take them apart.
//!
//! The paper has none of these. They let an extension keep structured values in a location or in
//! its own state. They are ordinary nodes of a term, so substitution, renaming and ≈ reach inside.

use crate::{Expr, Head, Name, Term};

impl Term {
    /// `(first, second)`
    pub fn pair(first: Self, second: Self) -> Self {
        Self::binary(Head::Pair, first, second)
    }

    /// `(a, b, c)`, which is the same term as `(a, (b, c))`. A tuple of one part is that part, and
    /// a tuple of none is `unit`.
    pub fn tuple(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<Self> = parts.into_iter().collect();
        parts.into_iter().rev().reduce(|rest, part| Self::pair(part, rest)).unwrap_or_default()
    }

    /// `[]`
    pub fn nil() -> Self {
        Self::node(Head::Nil, 0, Default::default())
    }

    /// `[first | rest]`: the list `rest` with one more item at its front. It takes constant time.
    pub fn cons(first: Self, rest: Self) -> Self {
        Self::binary(Head::Cons, first, rest)
    }

    /// `[a, b, c]`
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        let items: Vec<Self> = items.into_iter().collect();
        items.into_iter().rfold(Self::nil(), |rest, item| Self::cons(item, rest))
    }

    /// `'tag(payload)`, which is written `'tag` if the payload is `unit`.
    pub fn tagged(tag: impl Into<Name>, payload: Self) -> Self {
        Self::unary(Head::Tagged(tag.into()), payload)
    }

    /// The `N` parts of a tuple. If it has more, the last of the `N` is the tuple of the rest.
    ///
    /// ```
    /// # use revcheck_semantics::Term;
    /// let triple: Term = "(true, 1, 2)".parse()?;
    /// let [flag, _, offset] = triple.as_tuple().unwrap();
    /// assert_eq!((flag.as_bool(), offset.as_int()), (Some(true), Some(2)));
    /// assert!(triple.as_tuple::<4>().is_none());
    /// # Ok::<(), revcheck_semantics::syntax::SyntaxError>(())
    /// ```
    pub fn as_tuple<const N: usize>(&self) -> Option<[&Self; N]> {
        let mut parts = [self; N];
        for at in 1..N {
            let Expr::Pair(first, rest) = parts[at - 1].view() else { return None };
            (parts[at - 1], parts[at]) = (first, rest);
        }
        (N > 0 || self.head() == Head::Unit).then_some(parts)
    }

    /// The items of the list that this term is, if it is one.
    pub fn as_list(&self) -> Option<Vec<&Self>> {
        let (mut items, mut list) = (Vec::new(), self);
        while let Expr::Cons(first, rest) = list.view() {
            items.push(first);
            list = rest;
        }
        (list.head() == Head::Nil).then_some(items)
    }

    /// The tag and the payload, if this term is a tagged value.
    pub fn as_tagged(&self) -> Option<(&'static str, &Self)> {
        let Expr::Tagged(tag, payload) = self.view() else { return None };
        Some((tag.as_str(), payload))
    }
}
