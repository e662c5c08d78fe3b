//! Terms, which are the expressions of the calculus. A term never changes, so copies share their
//! nodes and cloning one takes constant time.

mod build;
mod data;
mod expr;
mod occurrences;
mod summary;

use std::hash::{Hash, Hasher};

use triomphe::Arc;

pub use expr::{Expr, Head, Isolation, Op};
pub(crate) use summary::{Free, Summary};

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

/// Every payload is one whole word, so that a term is passed in two registers.
#[derive(Clone, Default)]
enum Repr {
    #[default]
    Unit,
    Bool(u64),
    Int(i64),
    Var(Name),
    Loc(u64),
    Rev(u64),
    Node(Arc<Node>),
}

struct Node {
    head: Head,
    arity: u8,
    is_value: bool,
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

    fn node(head: Head, arity: usize, children: [Self; Self::MAX_CHILDREN]) -> Self {
        let mut summary = Summary::of(head);
        let [a, b, c] = &children;
        // Each child has code of its own, which makes the branches on its form easier to predict.
        if arity > 0 {
            a.add_to(&mut summary);
        }
        if arity > 1 {
            b.add_to(&mut summary);
        }
        if arity > 2 {
            c.add_to(&mut summary);
        }
        if let Head::Lam(x) = head {
            summary.free.bind(x);
        }
        let is_value =
            matches!(head, Head::Lam(_)) || (head.is_data() && children.iter().all(Self::is_value));
        Self(Repr::Node(Arc::new(Node { head, arity: arity as u8, is_value, children, summary })))
    }

    /// There is an arm for each leaf, so that the parts of a summary that it leaves alone cost nothing.
    #[inline(always)]
    fn add_to(&self, summary: &mut Summary) {
        match &self.0 {
            Repr::Node(node) => summary.add(&node.summary),
            Repr::Unit => summary.add(&Summary::of(Head::Unit)),
            Repr::Bool(b) => summary.add(&Summary::of(Head::Bool(*b != 0))),
            Repr::Int(n) => summary.add(&Summary::of(Head::Int(*n))),
            Repr::Var(x) => summary.add(&Summary::of(Head::Var(*x))),
            Repr::Loc(l) => summary.add(&Summary::of(Head::Loc(Lid(*l as u32)))),
            Repr::Rev(r) => summary.add(&Summary::of(Head::Rev(Rid(*r as u32)))),
        }
    }

    /// Whether this is a constant, a variable or an identifier, none of which takes an allocation.
    #[inline(always)]
    pub(crate) fn is_leaf(&self) -> bool {
        !matches!(self.0, Repr::Node(_))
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
            Head::Pair => Expr::Pair(a, b),
            Head::Nil => Expr::Nil,
            Head::Cons => Expr::Cons(a, b),
            Head::Tagged(tag) => Expr::Tagged(tag, a),
        }
    }

    /// The outermost form without its children.
    #[inline(always)]
    pub fn head(&self) -> Head {
        match self.0 {
            Repr::Unit => Head::Unit,
            Repr::Bool(b) => Head::Bool(b != 0),
            Repr::Int(n) => Head::Int(n),
            Repr::Var(x) => Head::Var(x),
            Repr::Loc(l) => Head::Loc(Lid(l as u32)),
            Repr::Rev(r) => Head::Rev(Rid(r as u32)),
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
        let (arity, [a, b, c]) = (usize::from(node.arity), &node.children);
        let children = self.descend(|| {
            [
                if arity > 0 { f(0, a) } else { Self::UNIT },
                if arity > 1 { f(1, b) } else { Self::UNIT },
                if arity > 2 { f(2, c) } else { Self::UNIT },
            ]
        });
        Self::node(node.head, node.arity.into(), children)
    }

    /// The same term with one child replaced. Without a child at `index` it is unchanged.
    #[inline]
    #[must_use]
    pub fn with_child(&self, index: usize, child: Self) -> Self {
        let Repr::Node(node) = &self.0 else { return self.clone() };
        let [a, b, c] = &node.children;
        let children = match index {
            _ if index >= node.arity.into() => return self.clone(),
            0 => [child, b.clone(), c.clone()],
            1 => [a.clone(), child, c.clone()],
            _ => [a.clone(), b.clone(), child],
        };
        Self::node(node.head, node.arity.into(), children)
    }

    /// [`deep`], skipped when this term is too small to need it.
    #[inline(always)]
    pub fn descend<R>(&self, f: impl FnOnce() -> R) -> R {
        #[cold]
        #[inline(never)]
        fn with_room<R>(f: impl FnOnce() -> R) -> R {
            deep(f)
        }
        if self.size() <= SHALLOW as usize { f() } else { with_room(f) }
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

    /// Whether this is a constant, a variable, an identifier, a function, or a tuple, list or
    /// tagged value whose parts are all values.
    #[inline(always)]
    pub fn is_value(&self) -> bool {
        if let Repr::Node(node) = &self.0 { node.is_value } else { true }
    }

    /// Whether both are one copy in memory or equal leaves. This implies equality.
    #[inline]
    pub fn is_shared_with(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::Node(a), Repr::Node(b)) => Arc::ptr_eq(a, b),
            (Repr::Bool(a), Repr::Bool(b))
            | (Repr::Loc(a), Repr::Loc(b))
            | (Repr::Rev(a), Repr::Rev(b)) => a == b,
            (Repr::Int(m), Repr::Int(n)) => m == n,
            (Repr::Var(x), Repr::Var(y)) => x == y,
            (a, b) => matches!((a, b), (Repr::Unit, Repr::Unit)),
        }
    }

    #[inline(never)]
    fn has_parts_of(&self, other: &Self) -> bool {
        let (Repr::Node(a), Repr::Node(b)) = (&self.0, &other.0) else { return false };
        let ([a0, a1, a2], [b0, b1, b2]) = (&a.children, &b.children);
        (a.arity, a.head) == (b.arity, b.head) && self.descend(|| a0 == b0 && a1 == b1 && a2 == b2)
    }

    /// The memory that dropping this copy would free, but for nodes that it holds twice.
    pub(crate) fn unshared_bytes(&self) -> usize {
        match &self.0 {
            Repr::Node(node) if Arc::strong_count(node) == 1 => {
                let below = || self.children().iter().map(Self::unshared_bytes).sum::<usize>();
                shared_size(size_of::<Node>()) + self.descend(below)
            }
            _ => 0,
        }
    }

    /// The truth value that this term is, if it is one.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Repr::Bool(b) = self.0 { Some(b != 0) } else { None }
    }

    /// The integer that this term is, if it is one.
    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        if let Repr::Int(n) = self.0 { Some(n) } else { None }
    }

    /// The location that this term is, if it is one.
    #[inline]
    pub fn as_loc(&self) -> Option<Lid> {
        if let Repr::Loc(l) = self.0 { Some(Lid(l as u32)) } else { None }
    }

    /// The revision identifier that this term is, if it is one.
    #[inline]
    pub fn as_rev(&self) -> Option<Rid> {
        if let Repr::Rev(r) = self.0 { Some(Rid(r as u32)) } else { None }
    }

    /// The variable, the bound expression and the body, if this is `let x = a in b` or `a; b`.
    pub fn as_let(&self) -> Option<(Name, &Self, &Self)> {
        let Expr::App(function, bound) = self.view() else { return None };
        let Expr::Lam(name, body) = function.view() else { return None };
        Some((name, bound, body))
    }
}

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Repr::Node(a), Repr::Node(b)) if !Arc::ptr_eq(a, b) => {
                a.summary.hash == b.summary.hash && self.has_parts_of(other)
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
