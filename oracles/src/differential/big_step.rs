//! A big-step evaluator with environments and no scheduler: a fork runs its child to the end.
//!
//! That order works for every program, because no revision can hold a handle before the fork that
//! made it has returned. Conflicts are decided as §2.1 words it, from the set of writes in each
//! history, and not by counting them.

use std::collections::{BTreeMap, BTreeSet};

use revcheck_semantics::{Conflict, Expr, Head, Isolation, Name, Rid, State, Term, deep};

use super::figure_1::{arith, resolve};

/// What can be seen of a final state without comparing identifiers or the bodies of functions.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Ending {
    /// `None` for `ε`.
    pub(super) main: Option<Seen>,
    /// The other revisions that are left, sorted.
    pub(super) others: Vec<Seen>,
}

/// What can be seen of a revision.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Seen {
    /// `None` if it is stuck or waits for ever.
    pub(super) value: Option<String>,
    /// The contents of `σ::τ`, sorted.
    pub(super) cells: Vec<(Isolation, String)>,
}

impl Seen {
    fn new(value: Option<Head>, cells: impl Iterator<Item = (Isolation, Head)>) -> Self {
        let show = |value| match value {
            Head::Unit => "unit".into(),
            Head::Bool(b) => b.to_string(),
            Head::Int(n) => n.to_string(),
            Head::Var(x) => x.to_string(),
            Head::Loc(_) => "<loc>".into(),
            Head::Rev(_) => "<rev>".into(),
            _ => "<fun>".into(),
        };
        let mut cells: Vec<_> = cells.map(|(isolation, value)| (isolation, show(value))).collect();
        cells.sort();
        Self { value: value.map(show), cells }
    }
}

impl Ending {
    /// What can be seen of a small-step execution's final state.
    pub(super) fn of(state: &State) -> Self {
        Self::from_revisions(state.iter().map(|(r, local)| {
            let cells: BTreeMap<_, _> =
                local.snapshot().iter().chain(local.store().iter()).collect();
            let cells = cells.into_values().map(|cell| (cell.isolation(), cell.value().head()));
            let value = local.expr().is_value().then(|| local.expr().head());
            (r == Rid::MAIN, Seen::new(value, cells))
        }))
    }

    fn from_revisions(revisions: impl Iterator<Item = (bool, Seen)>) -> Self {
        let mut ending = Self::default();
        for (is_main, seen) in revisions {
            if is_main { ending.main = Some(seen) } else { ending.others.push(seen) }
        }
        ending.others.sort();
        ending
    }
}

/// Whether `program` is free of identifiers, and of primitives and isolation types that a user added.
pub(super) fn knows(program: &Term) -> bool {
    let foreign = |term: &Term| {
        matches!(
            term.head(),
            Head::Prim(_) | Head::Ref(Isolation::Custom(_)) | Head::Loc(_) | Head::Rev(_)
        ) || term.head().is_data()
    };
    !program.subterms().any(foreign)
}

/// How a program that the evaluator [`knows`] ends, or `None` if that takes more than `fuel` calls
/// of functions.
pub(super) fn evaluate(program: &Term, conflict: Conflict, fuel: usize) -> Option<Ending> {
    let mut world = World { conflict, fuel, ..World::default() };
    let main = match world.run(program, None, View::default()) {
        Ok(main) => main,
        Err(Stop::Collapsed) => return Some(Ending::default()),
        Err(_) => return None,
    };
    let seen = |revision: &Revision<'_>| {
        let cells = revision.now.store.iter().map(|(&l, value)| (world.types[l], value.head()));
        Seen::new(revision.value.map(Value::head), cells)
    };
    let others = world.children.iter().flatten().map(|child| (false, seen(child)));
    Some(Ending::from_revisions(others.chain([(true, seen(&main))])))
}

#[derive(Clone, Copy)]
enum Value<'t> {
    /// A constant, an integer or a free variable.
    Atom(Head),
    Closure(Name, &'t Term, Scope),
    /// An index into [`World::types`].
    Location(usize),
    /// An index into [`World::children`].
    Handle(usize),
}

impl Value<'_> {
    const UNIT: Self = Self::Atom(Head::Unit);

    fn head(self) -> Head {
        match self {
            Self::Atom(head) => head,
            Self::Closure(x, ..) => Head::Lam(x),
            Self::Location(_) => Head::Loc(0.into()),
            Self::Handle(_) => Head::Rev(0.into()),
        }
    }

    fn int(self) -> Option<i64> {
        if let Self::Atom(Head::Int(n)) = self { Some(n) } else { None }
    }
}

/// The innermost binding, as an index into [`World::bindings`].
type Scope = Option<usize>;

enum Stop {
    /// This revision can take no step, now or later.
    Stuck,
    Collapsed,
    Unknown,
}

/// A vertex of the revision diagram.
#[derive(Clone, Default)]
struct View<'t> {
    store: BTreeMap<usize, Value<'t>>,
    /// Each write among its ancestors, as the location and a number of its own.
    history: BTreeSet<(usize, usize)>,
}

struct Revision<'t> {
    at_fork: View<'t>,
    now: View<'t>,
    /// The locations that it has made, set or merged.
    written: BTreeSet<usize>,
    value: Option<Value<'t>>,
}

#[derive(Default)]
struct World<'t> {
    conflict: Conflict,
    fuel: usize,
    bindings: Vec<(Name, Value<'t>, Scope)>,
    types: Vec<Isolation>,
    /// `None` once joined.
    children: Vec<Option<Revision<'t>>>,
    writes: usize,
}

impl<'t> World<'t> {
    fn run(&mut self, e: &'t Term, scope: Scope, view: View<'t>) -> Result<Revision<'t>, Stop> {
        let mut revision =
            Revision { at_fork: view.clone(), now: view, written: BTreeSet::new(), value: None };
        match self.eval(&mut revision, e, scope) {
            Ok(value) => revision.value = Some(value),
            Err(Stop::Stuck) => {}
            Err(stop) => return Err(stop),
        }
        Ok(revision)
    }

    fn eval(
        &mut self,
        me: &mut Revision<'t>,
        e: &'t Term,
        scope: Scope,
    ) -> Result<Value<'t>, Stop> {
        deep(|| match e.view() {
            Expr::Unit | Expr::Bool(_) | Expr::Int(_) => Ok(Value::Atom(e.head())),
            Expr::Var(x) => Ok(self.bound(x, scope).unwrap_or(Value::Atom(e.head()))),
            Expr::Lam(x, body) => Ok(Value::Closure(x, body, scope)),
            Expr::App(f, a) => {
                let (f, a) = (self.eval(me, f, scope)?, self.eval(me, a, scope)?);
                let Value::Closure(x, body, outer) = f else { return Err(Stop::Stuck) };
                self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Unknown)?;
                self.bindings.push((x, a, outer));
                self.eval(me, body, Some(self.bindings.len() - 1))
            }
            Expr::If(condition, yes, no) => match self.eval(me, condition, scope)? {
                Value::Atom(Head::Bool(b)) => self.eval(me, if b { yes } else { no }, scope),
                _ => Err(Stop::Stuck),
            },
            Expr::Op(op, m, n) => {
                let (m, n) = (self.eval(me, m, scope)?, self.eval(me, n, scope)?);
                let (m, n) = m.int().zip(n.int()).ok_or(Stop::Stuck)?;
                Ok(Value::Atom(arith(op, m, n).ok_or(Stop::Unknown)?.head()))
            }
            Expr::Ref(isolation, v) => {
                let (v, l) = (self.eval(me, v, scope)?, self.types.len());
                self.types.push(isolation);
                self.put(me, l, v).map(|()| Value::Location(l))
            }
            Expr::Get(l) => match self.eval(me, l, scope)? {
                Value::Location(l) => me.now.store.get(&l).copied().ok_or(Stop::Stuck),
                _ => Err(Stop::Stuck),
            },
            Expr::Set(l, v) => {
                let Value::Location(l) = self.eval(me, l, scope)? else { return Err(Stop::Stuck) };
                let v = self.eval(me, v, scope)?;
                self.put(me, l, v)?;
                self.record_write(me, l);
                Ok(Value::UNIT)
            }
            Expr::Fork(body) => {
                let child = self.run(body, scope, me.now.clone())?;
                self.children.push(Some(child));
                Ok(Value::Handle(self.children.len() - 1))
            }
            Expr::Join(r) => {
                let Value::Handle(r) = self.eval(me, r, scope)? else { return Err(Stop::Stuck) };
                let slot = &mut self.children[r];
                let stop = if slot.is_some() { Stop::Stuck } else { Stop::Collapsed };
                let joinee = slot.take_if(|joinee| joinee.value.is_some()).ok_or(stop)?;
                self.merge(me, joinee).map(|()| Value::UNIT)
            }
            _ => Err(Stop::Unknown),
        })
    }

    fn bound(&self, x: Name, scope: Scope) -> Option<Value<'t>> {
        let outwards = std::iter::successors(scope, |&at| self.bindings[at].2);
        outwards.map(|at| self.bindings[at]).find(|binding| binding.0 == x).map(|binding| binding.1)
    }

    fn put(&self, me: &mut Revision<'t>, l: usize, v: Value<'t>) -> Result<(), Stop> {
        if self.types[l] != Isolation::Versioned && v.int().is_none() {
            return Err(Stop::Stuck);
        }
        me.now.store.insert(l, v);
        me.written.insert(l);
        Ok(())
    }

    fn record_write(&mut self, me: &mut Revision<'t>, l: usize) {
        self.writes += 1;
        me.now.history.insert((l, self.writes));
    }

    fn merge(&mut self, me: &mut Revision<'t>, joinee: Revision<'t>) -> Result<(), Stop> {
        for &l in &joinee.written {
            let int = |view: &View<'_>| view.store.get(&l).and_then(|value| value.int());
            let mut merged = joinee.now.store[&l];
            // Only integers need a test: any other value is versioned, and the joinee's wins anyway.
            if let (Some(a), Some(b), Some(c)) = (int(&joinee.at_fork), int(&me.now), merged.int())
            {
                let mut writes = me.now.history.range((l, 0)..(l + 1, 0));
                let conflict = match self.conflict {
                    Conflict::Written | Conflict::Touched => {
                        writes.any(|write| !joinee.at_fork.history.contains(write))
                    }
                    Conflict::Changed => b != a,
                    Conflict::Always => true,
                    _ => return Err(Stop::Unknown),
                };
                if conflict {
                    merged = Value::Atom(Head::Int(resolve(self.types[l], a, b, c)));
                }
            }
            self.put(me, l, merged)?;
            if self.conflict == Conflict::Touched {
                self.record_write(me, l);
            }
        }
        me.now.history.extend(joinee.now.history);
        Ok(())
    }
}
