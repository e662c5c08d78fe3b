//! Contexts, the paper's `E`. A context is a term with one subterm cut out, and plugging another
//! term into the hole gives a whole term again.

use smallvec::SmallVec;

use crate::Term;

/// A term with a hole in place of one subterm. It borrows the term that it was cut from.
///
/// Any position makes a context. [`Semantics::is_hole`](crate::Semantics::is_hole) says which are
/// evaluation contexts.
#[derive(Clone, Debug, Default)]
pub struct Context<'t> {
    /// From the outside in: a term, and which of its children holds the hole.
    frames: SmallVec<[(&'t Term, usize); 8]>,
}

impl<'t> Context<'t> {
    /// The empty context `□`.
    pub fn hole() -> Self {
        Self::default()
    }

    /// Cuts `term` at a path of child indices, into a context and the subterm there.
    pub fn cut(term: &'t Term, path: impl IntoIterator<Item = usize>) -> Option<(Self, &'t Term)> {
        let (mut context, mut inside) = (Self::hole(), term);
        for index in path {
            context.push(inside, index);
            inside = inside.children().get(index)?;
        }
        Some((context, inside))
    }

    /// `E[term]`
    #[inline]
    pub fn plug(&self, term: Term) -> Term {
        self.frames.iter().rfold(term, |inside, (parent, index)| parent.with_child(*index, inside))
    }

    /// The child indices that lead to the hole.
    pub fn path(&self) -> impl Iterator<Item = usize> + '_ {
        self.frames.iter().map(|(_, index)| *index)
    }

    /// The number of forms around the hole.
    pub fn depth(&self) -> usize {
        self.frames.len()
    }

    /// Splits the context at the innermost form around the hole that `is_wanted`. That gives the
    /// context outside the form, the form, and the context between the form and the hole.
    ///
    /// The form still holds what was in the hole. `is_wanted` is also told which of its children
    /// leads there.
    pub fn split(
        &self,
        is_wanted: impl Fn(&Term, usize) -> bool,
    ) -> Option<(Self, &'t Term, Self)> {
        let at = self.frames.iter().rposition(|&(form, index)| is_wanted(form, index))?;
        Some((Self::of(&self.frames[..at]), self.frames[at].0, Self::of(&self.frames[at + 1..])))
    }

    pub(crate) fn of(frames: &[(&'t Term, usize)]) -> Self {
        Self { frames: frames.into() }
    }

    pub(crate) fn frames(&self) -> &[(&'t Term, usize)] {
        &self.frames
    }

    #[inline]
    pub(crate) fn push(&mut self, parent: &'t Term, index: usize) {
        self.frames.push((parent, index));
    }

    #[inline]
    pub(crate) fn pop(&mut self) {
        self.frames.pop();
    }
}
