//! Terms: immutable, shared, and cheap to copy.

mod build;
mod expr;
mod occurrences;
mod summary;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub use expr::{Expr, Head, Isolation, Op};
pub(crate) use summary::Summary;

use crate::map::shared_size;
use crate::{Lid, Name, Rid};

/// Runs `f` with room on the stack, growing it if need be.
///
/// A program of 20,000 statements is a term 40,000 deep, so a recursion over terms goes through
/// this at every level.
#[inline]
pub fn deep<R>(f: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(192 << 10, 8 << 20, f)
}

/// Terms of up to this many nodes are walked without looking at the stack.
const SHALLOW: u32 = 128;

/// An expression of the calculus.
///
/// Cloning shares it. Equality is syntactic: `λx. x` and `λy. y` differ, as they do in the paper.
#[derive(Clone, Default)]
pub struct Term(Repr);

#[derive(Clone, Default)]
enum Repr {
    #[default]
    Unit,
    Bool(bool),
    Int(i64),
    Var(Name),
    Loc(Lid),
    Rev(Rid),
    Node(Arc<Node>),
}

struct Node {
    head: Head,
    arity: u8,
    /// Padded with `unit`.
    children: [Term; Term::MAX_CHILDREN],
    summary: Summary,
}

impl Drop for Node {
    #[inline]
    fn drop(&mut self) {
        if self.summary.size > SHALLOW {
            let children = std::mem::take(&mut self.children);
            deep(|| drop(children));
        }
    }
}

impl Term {
    /// The most children that a term has, and so the most operands of a primitive.
    pub const MAX_CHILDREN: usize = 3;

    #[inline]
    fn node(head: Head, arity: usize, children: [Self; Self::MAX_CHILDREN]) -> Self {
        let mut summary = Summary::of(head);
        for child in &children[..arity] {
            summary.add(&child.summary());
        }
        if let Head::Lam(x) = head {
            summary.free.bind(x);
        }
        Self(Repr::Node(Arc::new(Node { head, arity: arity as u8, children, summary })))
    }

    #[inline(always)]
    pub(crate) fn summary(&self) -> Summary {
        match &self.0 {
            Repr::Node(node) => node.summary,
            _ => Summary::of(self.head()),
        }
    }

    /// The outermost form with its parts, for matching.
    #[inline(always)]
    pub fn view(&self) -> Expr<'_> {
        const NONE: &[Term; Term::MAX_CHILDREN] = &[Term::UNIT; Term::MAX_CHILDREN];
        let [a, b, c] = if let Repr::Node(node) = &self.0 { &node.children } else { NONE };
        match self.head() {
            Head::Unit => Expr::Unit,
            Head::Bool(b) => Expr::Bool(b),
            Head::Int(n) => Expr::Int(n),
            Head::Var(x) => Expr::Var(x),
            Head::Loc(l) => Expr::Loc(l),
            Head::Rev(r) => Expr::Rev(r),
            Head::Lam(x) => Expr::Lam(x, a),
            Head::App => Expr::App(a, b),
            Head::If => Expr::If(a, b, c),
            Head::Ref(isolation) => Expr::Ref(isolation, a),
            Head::Get => Expr::Get(a),
            Head::Set => Expr::Set(a, b),
            Head::Fork => Expr::Fork(a),
            Head::Join => Expr::Join(a),
            Head::Op(op) => Expr::Op(op, a, b),
            Head::Prim(name) => Expr::Prim(name, self.children()),
        }
    }

    /// The outermost form without its children.
    #[inline(always)]
    pub fn head(&self) -> Head {
        match self.0 {
            Repr::Unit => Head::Unit,
            Repr::Bool(b) => Head::Bool(b),
            Repr::Int(n) => Head::Int(n),
            Repr::Var(x) => Head::Var(x),
            Repr::Loc(l) => Head::Loc(l),
            Repr::Rev(r) => Head::Rev(r),
            Repr::Node(ref node) => node.head,
        }
    }

    /// The immediate subterms, left to right.
    #[inline(always)]
    pub fn children(&self) -> &[Self] {
        match &self.0 {
            Repr::Node(node) => &node.children[..usize::from(node.arity)],
            _ => &[],
        }
    }

    /// The same form around `f(index, child)` for each child.
    #[inline]
    #[must_use]
    pub fn map_children(&self, mut f: impl FnMut(usize, &Self) -> Self) -> Self {
        let Repr::Node(node) = &self.0 else { return self.clone() };
        let arity = usize::from(node.arity);
        let mut child = |at| if at < arity { f(at, &node.children[at]) } else { Self::UNIT };
        let children = self.descend(|| [child(0), child(1), child(2)]);
        Self::node(node.head, arity, children)
    }

    /// The same term with one child replaced. Without a child at `index` it is unchanged.
    #[inline]
    #[must_use]
    pub fn with_child(&self, index: usize, mut child: Self) -> Self {
        self.map_children(
            |at, old| if at == index { std::mem::take(&mut child) } else { old.clone() },
        )
    }

    /// [`deep`], skipped when this term is too small to need it.
    #[inline(always)]
    pub fn descend<R>(&self, f: impl FnOnce() -> R) -> R {
        if self.size() <= SHALLOW as usize { f() } else { deep(f) }
    }

    /// This term and every term inside it, outermost and leftmost first.
    pub fn subterms(&self) -> impl Iterator<Item = &Self> {
        let mut todo: smallvec::SmallVec<[&Self; 16]> = smallvec::smallvec![self];
        std::iter::from_fn(move || {
            let next = todo.pop()?;
            todo.extend(next.children().iter().rev());
            Some(next)
        })
    }

    /// The number of nodes, with `let` and `;` expanded. It stops growing at `u32::MAX`.
    #[inline(always)]
    pub fn size(&self) -> usize {
        if let Repr::Node(node) = &self.0 { node.summary.size as usize } else { 1 }
    }

    /// Whether this is a constant, a variable, an identifier or a function.
    #[inline(always)]
    pub fn is_value(&self) -> bool {
        if let Repr::Node(node) = &self.0 { matches!(node.head, Head::Lam(_)) } else { true }
    }

    /// Whether both are one copy in memory or equal leaves. This implies equality.
    #[inline]
    pub fn is_shared_with(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::Node(a), Repr::Node(b)) => Arc::ptr_eq(a, b),
            (Repr::Node(_), _) | (_, Repr::Node(_)) => false,
            _ => self.head() == other.head(),
        }
    }

    /// The memory that dropping this copy would free, but for nodes that it holds twice.
    pub(crate) fn unshared_bytes(&self) -> usize {
        match &self.0 {
            Repr::Node(node) if Arc::strong_count(node) == 1 => {
                let below = || self.children().iter().map(Self::unshared_bytes).sum::<usize>();
                shared_size::<Node>() + self.descend(below)
            }
            _ => 0,
        }
    }

    /// The truth value that this term is, if it is one.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Repr::Bool(b) = self.0 { Some(b) } else { None }
    }

    /// The integer that this term is, if it is one.
    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        if let Repr::Int(n) = self.0 { Some(n) } else { None }
    }

    /// The location that this term is, if it is one.
    #[inline]
    pub fn as_loc(&self) -> Option<Lid> {
        if let Repr::Loc(l) = self.0 { Some(l) } else { None }
    }

    /// The revision identifier that this term is, if it is one.
    #[inline]
    pub fn as_rev(&self) -> Option<Rid> {
        if let Repr::Rev(r) = self.0 { Some(r) } else { None }
    }
}

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::Node(a), Repr::Node(b)) if !Arc::ptr_eq(a, b) => {
                a.summary.hash == b.summary.hash
                    && a.head == b.head
                    && self.descend(|| self.children() == other.children())
            }
            _ => self.is_shared_with(other),
        }
    }
}

impl Eq for Term {}

impl Hash for Term {
    #[inline]
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.summary().hash);
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.descend(|| self.view().fmt(f))
    }
}
