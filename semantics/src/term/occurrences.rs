//! Which identifiers and variables occur in a term.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::id::{OVERFLOW, bit};
use crate::{Expr, Head, IdSet, Lid, Name, Rid, Term};

impl Term {
    /// `LID e`: the locations that occur, those under a λ included.
    pub fn locations(&self) -> IdSet<Lid> {
        let mut found = IdSet::new();
        self.add_locations(&mut found);
        found
    }

    /// `RID e`: the revision identifiers that occur, those under a λ included.
    pub fn revisions(&self) -> IdSet<Rid> {
        let mut found = IdSet::new();
        self.add_revisions(&mut found);
        found
    }

    #[inline(always)]
    pub(crate) fn add_locations(&self, found: &mut IdSet<Lid>) {
        let mask = if self.is_leaf() {
            self.as_loc().map_or(0, |l| bit(l.0))
        } else {
            self.summary().locations
        };
        found.insert_mask(mask);
        if mask & OVERFLOW != 0 {
            self.add_high_locations(found);
        }
    }

    #[cold]
    fn add_high_locations(&self, found: &mut IdSet<Lid>) {
        found.extend(self.as_loc());
        self.descend(|| self.children().iter().for_each(|child| child.add_locations(found)));
    }

    #[inline(always)]
    pub(crate) fn add_revisions(&self, found: &mut IdSet<Rid>) {
        let mask = if self.is_leaf() {
            self.as_rev().map_or(0, |r| bit(r.0))
        } else {
            self.summary().revisions
        };
        found.insert_mask(mask);
        if mask & OVERFLOW != 0 {
            self.add_high_revisions(found);
        }
    }

    #[cold]
    fn add_high_revisions(&self, found: &mut IdSet<Rid>) {
        found.extend(self.as_rev());
        self.descend(|| self.children().iter().for_each(|child| child.add_revisions(found)));
    }

    /// Whether any location or revision identifier occurs. A program holds none.
    #[inline]
    pub fn has_identifiers(&self) -> bool {
        let summary = self.summary();
        summary.locations | summary.revisions != 0
    }

    /// Whether `x` occurs free.
    #[inline]
    pub fn has_free(&self, x: Name) -> bool {
        self.summary().free.contains(x).unwrap_or_else(|| match self.head() {
            Head::Var(y) => x == y,
            Head::Lam(y) if x == y => false,
            _ => self.descend(|| self.children().iter().any(|child| child.has_free(x))),
        })
    }

    /// False if `x` is sure not to occur free. Unlike [`Term::has_free`] it never walks the term.
    #[inline]
    pub(crate) fn may_have_free(&self, x: Name) -> bool {
        self.summary().free.contains(x) != Some(false)
    }

    /// Whether no variable occurs free.
    pub fn is_closed(&self) -> bool {
        self.summary().free.is_none() || self.free_variables().is_empty()
    }

    /// The variables that occur free.
    pub fn free_variables(&self) -> BTreeSet<Name> {
        let mut free = BTreeSet::new();
        self.add_free(&mut FxHashMap::default(), &mut free);
        free
    }

    fn add_free(&self, binders: &mut FxHashMap<Name, usize>, free: &mut BTreeSet<Name>) {
        if self.summary().free.is_none() {
            return;
        }
        self.descend(|| match self.view() {
            Expr::Var(x) => free.extend(binders.get(&x).is_none_or(|&n| n == 0).then_some(x)),
            Expr::Lam(x, body) => {
                *binders.entry(x).or_default() += 1;
                body.add_free(binders, free);
                *binders.entry(x).or_default() -= 1;
            }
            _ => self.children().iter().for_each(|child| child.add_free(binders, free)),
        });
    }

    /// The paper's `V e`: every variable, free or bound, once for each occurrence.
    pub fn variables(&self) -> impl Iterator<Item = Name> + '_ {
        self.subterms().filter_map(|term| match term.head() {
            Head::Var(x) | Head::Lam(x) => Some(x),
            _ => None,
        })
    }
}
