//! The global state: every revision's local state, and what extensions share among them.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::id::Ceiling;
use crate::map::Map;
use crate::{IdSet, Lid, Local, Rid, Shared, Store, Term};

/// A global state: a partial function from revision identifiers to local states. An extension
/// may also keep a [`Shared`] part in it.
///
/// Cloning shares it. `==` is plain equality; [`equivalence`](crate::equivalence) has ≈.
#[derive(Clone, Default)]
pub struct State {
    locals: Map<Rid, Local>,
    shared: Shared,
    ceiling: Ceiling,
}

impl State {
    /// `ε`, the state without revisions, to which a second join collapses.
    pub fn new() -> Self {
        Self::default()
    }

    /// The state in which [`Rid::MAIN`] is about to run `program`.
    pub fn initial(program: Term) -> Self {
        Self::from_iter([(Rid::MAIN, Local::new(Store::new(), Store::new(), program))])
    }

    /// The local state of `r`.
    #[inline]
    pub fn get(&self, r: Rid) -> Option<&Local> {
        self.locals.get(r)
    }

    /// Maps `r` to `local`.
    #[inline]
    pub fn insert(&mut self, r: Rid, local: Local) {
        self.ceiling = self.ceiling.max(local.ceiling_at(r));
        self.locals.insert(r, local);
    }

    /// Maps `r` to `⊥`.
    pub fn remove(&mut self, r: Rid) {
        self.locals.remove(r);
    }

    /// The part that belongs to no revision. [`State::iter`] leaves it out.
    #[inline]
    pub fn shared(&self) -> &Shared {
        &self.shared
    }

    /// The same revisions with another shared part.
    #[must_use]
    pub fn with_shared(mut self, shared: Shared) -> Self {
        self.set_part(Rid::SHARED, shared.0);
        self
    }

    /// Like [`State::get`], but [`Rid::SHARED`] gives the shared part.
    pub(crate) fn part(&self, r: Rid) -> Option<&Local> {
        if r == Rid::SHARED { self.shared.0.as_ref() } else { self.get(r) }
    }

    /// Inserts or removes a revision, or the shared part if `r` is [`Rid::SHARED`].
    #[inline]
    pub(crate) fn set_part(&mut self, r: Rid, part: Option<Local>) {
        match part {
            _ if r == Rid::SHARED => {
                let ceiling = part.as_ref().map(|part| part.ceiling_at(Rid(0)));
                self.ceiling = self.ceiling.max(ceiling.unwrap_or_default());
                self.shared = Shared(part);
            }
            Some(local) => self.insert(r, local),
            None => self.remove(r),
        }
    }

    /// This state with its shared part as the revision [`Rid::SHARED`]. Two states are equivalent
    /// exactly when they are so in this form.
    #[inline]
    pub(crate) fn flattened(&self) -> Cow<'_, Self> {
        let Some(shared) = &self.shared.0 else { return Cow::Borrowed(self) };
        let mut flat = Self { shared: Shared::new(), ..self.clone() };
        flat.insert(Rid::SHARED, shared.clone());
        Cow::Owned(flat)
    }

    /// The state of each part's image under `rename`, which must keep identifiers distinct.
    #[inline]
    pub(crate) fn renamed<'s>(
        &'s self,
        mut rename: impl FnMut(Rid, &'s Local) -> (Rid, Local),
    ) -> Self {
        let mut ceiling = Ceiling::default();
        let locals = self.locals.renamed(|r, local| {
            let (r, local) = rename(r, local);
            ceiling = ceiling.max(local.ceiling_at(r));
            (r, local)
        });
        let mut renamed = Self { locals, shared: Shared::new(), ceiling };
        if let Some(shared) = &self.shared.0 {
            renamed.set_part(Rid::SHARED, Some(rename(Rid::SHARED, shared).1));
        }
        renamed
    }

    /// The revisions, in the order of their identifiers.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Rid, &Local)> {
        self.locals.iter()
    }

    /// The number of revisions.
    #[inline]
    pub fn len(&self) -> usize {
        self.locals.len()
    }

    /// Whether no revision is left, as in `ε`.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// `dom s`.
    pub fn domain(&self) -> IdSet<Rid> {
        self.iter().map(|(r, _)| r).collect()
    }

    /// `LID s`.
    pub fn locations(&self) -> IdSet<Lid> {
        let mut found = IdSet::new();
        self.iter().for_each(|(_, local)| local.add_locations(&mut found));
        self.shared.0.iter().for_each(|shared| shared.add_locations(&mut found));
        found
    }

    /// `RID s`: the domain, and every revision identifier in a store, an expression or a note.
    pub fn revisions(&self) -> IdSet<Rid> {
        let mut found = self.domain();
        self.iter().for_each(|(_, local)| local.add_revisions(&mut found));
        self.shared.0.iter().for_each(|shared| shared.add_revisions(&mut found));
        found
    }

    /// A location outside `LID s`, as is every higher one.
    ///
    /// It is above all that earlier states of the execution held too, so that a trace reads well.
    /// Two equal states may therefore give different ones.
    #[inline]
    pub fn unused_location(&self) -> Lid {
        Lid(self.ceiling.location.saturating_add(1))
    }

    /// A revision identifier outside `RID s`, chosen like [`State::unused_location`].
    #[inline]
    pub fn unused_revision(&self) -> Rid {
        Rid(self.ceiling.revision.saturating_add(1))
    }
}

impl FromIterator<(Rid, Local)> for State {
    fn from_iter<T: IntoIterator<Item = (Rid, Local)>>(locals: T) -> Self {
        let mut state = Self::new();
        locals.into_iter().for_each(|(r, local)| state.insert(r, local));
        state
    }
}

impl PartialEq for State {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.locals == other.locals && self.shared == other.shared
    }
}

impl Eq for State {}

impl Hash for State {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.locals.hash(hasher);
        self.shared.0.iter().for_each(|shared| shared.hash(hasher));
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shared = (!self.shared.is_empty()).then_some(("shared", &self.shared));
        f.debug_map().entries(self.iter()).entries(shared).finish()
    }
}
