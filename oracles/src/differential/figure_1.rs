//! A second transcription of Figure 1, with integers and merges, written to be obviously right.
//!
//! It uses terms, stores and states as plain containers, and the five settings. It calls no rule,
//! side condition, context, merge or cached set of identifiers of the semantics that it judges.

use revcheck_semantics::{
    Access, Cell, Conflict, Expr, ForkFresh, Fresh, Head, IdSet, Isolation, Lid, Local, Name,
    NewFresh, Op, Rid, Rule, Settings, State, Store, Subst, Term, substitution,
};

use super::nameless::textbook_substitute;
use crate::support::naive::Identifiers;

/// The step involves something that only the user's semantics defines.
pub(super) struct Foreign;

/// A step by the figure.
pub(super) struct Transition {
    pub(super) rule: Rule,
    pub(super) fresh: Fresh,
    pub(super) next: State,
}

/// Every step of `r`. `unused` stands for all the identifiers that `s` lacks.
pub(super) fn transitions(
    settings: Settings,
    s: &State,
    (r, local): (Rid, &Local),
    unused: (Lid, Rid),
    forked: impl Fn(&Cell) -> Cell,
) -> Result<Vec<Transition>, Foreign> {
    let (sigma, tau) = (local.snapshot(), local.store());
    let (frames, redex) = decompose(local.expr());
    let lookup = |l| tau.get(l).or(sigma.get(l));
    let accessible = |l| lookup(l).is_some() || settings.access == Access::Unchecked;
    // s(r ↦ ⟨σ, store, E[result]⟩)
    let step = |rule, store: Store, result: Term| {
        let expr = frames.iter().rfold(result, |inner, (outer, at)| outer.with_child(*at, inner));
        let mut next = s.clone();
        let after = Local::new(sigma.clone(), store, expr);
        next.insert(
            r,
            local.notes().fold(after, |it, (name, v)| it.with_note(name.as_str(), v.clone())),
        );
        Transition { rule, fresh: Fresh::NONE, next }
    };
    let pure = |rule, result| vec![step(rule, tau.clone(), result)];
    let head = |at: usize| redex.children()[at].head();

    Ok(match redex.view() {
        Expr::App(f, v) if let Expr::Lam(x, e) = f.view() => {
            pure(Rule::Apply, substitute(settings, v, x, e)?)
        }
        Expr::If(_, e1, _) if head(0) == Head::Bool(true) => pure(Rule::IfTrue, e1.clone()),
        Expr::If(_, _, e2) if head(0) == Head::Bool(false) => pure(Rule::IfFalse, e2.clone()),
        Expr::Ref(isolation, v) if holds(isolation, v)? => {
            let allocate = |l| Transition {
                fresh: Fresh::new(Some(l), None),
                ..step(Rule::New, updated(tau, l, Cell::new(isolation, v.clone())), Term::loc(l))
            };
            fresh_locations(settings, s, unused.0)?.iter().map(allocate).collect()
        }
        Expr::Get(_)
            if let Head::Loc(l) = head(0)
                && accessible(l) =>
        {
            pure(Rule::Get, lookup(l).map_or(Term::UNIT, |cell| cell.value().clone()))
        }
        Expr::Set(_, v)
            if let Head::Loc(l) = head(0)
                && accessible(l) =>
        {
            let (isolation, writes) =
                lookup(l).map_or((Isolation::Versioned, 0), |old| (old.isolation(), old.writes()));
            let writes = writes.wrapping_add(u64::from(counts_sets(settings)));
            let cell = Cell::new(isolation, v.clone()).with_writes(writes);
            let allowed = holds(isolation, v)?;
            Vec::from_iter(allowed.then(|| step(Rule::Set, updated(tau, l, cell), Term::UNIT)))
        }
        Expr::Fork(e) => {
            let mut snapshot = sigma.clone();
            for (l, cell) in sigma.iter().filter(|(l, _)| tau.get(*l).is_none()).chain(tau.iter()) {
                // What a fork does to a location of an added isolation type is the user's to define.
                let inherited = forked(cell);
                if snapshot.get(l) != Some(&inherited) {
                    snapshot.insert(l, inherited);
                }
            }
            let fork = |child| {
                let mut step = step(Rule::Fork, tau.clone(), Term::rev(child));
                step.next.insert(child, Local::new(snapshot.clone(), Store::new(), e.clone()));
                Transition { fresh: Fresh::new(None, Some(child)), ..step }
            };
            fresh_revisions(settings, s, unused.1)?.iter().map(fork).collect()
        }
        Expr::Join(_) if let Head::Rev(other) = head(0) => match s.get(other) {
            None => {
                vec![Transition { rule: Rule::JoinError, fresh: Fresh::NONE, next: State::new() }]
            }
            Some(joinee) if is_value(joinee.expr()) => {
                let mut store = tau.clone();
                for (l, c) in joinee.store().iter() {
                    store.insert(l, merge(settings, joinee.snapshot().get(l), lookup(l), c)?);
                }
                let mut step = step(Rule::Join, store, Term::UNIT);
                step.next.remove(other);
                vec![step]
            }
            Some(_) => Vec::new(),
        },
        Expr::Op(op, ..) if let (Head::Int(m), Head::Int(n)) = (head(0), head(1)) => {
            pure(Rule::Arith, arith(op, m, n).ok_or(Foreign)?)
        }
        Expr::Prim(..) => return Err(Foreign),
        _ => Vec::new(),
    })
}

/// `v ::= c | x | l | r | λx. e | (v, v) | [] | [v | v] | 'tag(v)`
fn is_value(e: &Term) -> bool {
    use Head::{Bool, Int, Lam, Loc, Rev, Unit, Var};
    matches!(e.head(), Unit | Bool(_) | Int(_) | Var(_) | Loc(_) | Rev(_) | Lam(_))
        || (e.head().is_data() && e.descend(|| e.children().iter().all(is_value)))
}

/// The largest evaluation context, as its forms from the outside in, and the term in its hole.
fn decompose(mut e: &Term) -> (Vec<(&Term, usize)>, &Term) {
    let mut frames = Vec::new();
    loop {
        let hole = match e.view() {
            Expr::App(e1, _) | Expr::Op(_, e1, _) | Expr::Set(e1, _) | Expr::If(e1, ..)
                if !is_value(e1) =>
            {
                0
            }
            Expr::Ref(_, e1) | Expr::Get(e1) | Expr::Join(e1) if !is_value(e1) => 0,
            Expr::App(_, e2) | Expr::Op(_, _, e2) if !is_value(e2) => 1,
            Expr::Set(l, e2) if matches!(l.head(), Head::Loc(_)) && !is_value(e2) => 1,
            Expr::Pair(e1, _) | Expr::Cons(e1, _) | Expr::Tagged(_, e1) if !is_value(e1) => 0,
            Expr::Pair(_, e2) | Expr::Cons(_, e2) if !is_value(e2) => 1,
            _ => return (frames, e),
        };
        frames.push((e, hole));
        e = &e.children()[hole];
    }
}

/// `store(l ↦ cell)`
fn updated(store: &Store, l: Lid, cell: Cell) -> Store {
    let mut store = store.clone();
    store.insert(l, cell);
    store
}

/// The figure takes substitution as given, so the paper's `nat_subst` is not written twice.
fn substitute(settings: Settings, v: &Term, x: Name, e: &Term) -> Result<Term, Foreign> {
    match settings.subst {
        Subst::Avoiding => Ok(textbook_substitute(v, x, e)),
        Subst::Paper => Ok(substitution::paper(v, x, e)),
        Subst::Constant => Ok(Term::UNIT),
        _ => Err(Foreign),
    }
}

fn fresh_locations(settings: Settings, s: &State, unused: Lid) -> Result<IdSet<Lid>, Foreign> {
    let mut candidates = Identifiers::of(s).locations;
    let taken = match settings.new_fresh {
        NewFresh::State => candidates.clone(),
        NewFresh::Stores => Identifiers::in_stores(s).locations,
        NewFresh::Domains => Identifiers::in_domains(s).locations,
        _ => return Err(Foreign),
    };
    candidates.insert(unused);
    Ok(candidates.difference(&taken))
}

fn fresh_revisions(settings: Settings, s: &State, unused: Rid) -> Result<IdSet<Rid>, Foreign> {
    let mut candidates = Identifiers::of(s).revisions;
    let taken = match settings.fork_fresh {
        ForkFresh::State => candidates.clone(),
        ForkFresh::Stores => Identifiers::in_stores(s).revisions,
        _ => return Err(Foreign),
    };
    candidates.insert(unused);
    Ok(candidates.difference(&taken))
}

/// Whether a location of this isolation type can hold `v`.
fn holds(isolation: Isolation, v: &Term) -> Result<bool, Foreign> {
    match isolation {
        Isolation::Versioned => Ok(true),
        Isolation::Cumulative | Isolation::Max | Isolation::Min => {
            Ok(matches!(v.head(), Head::Int(_)))
        }
        _ => Err(Foreign),
    }
}

fn counts_sets(settings: Settings) -> bool {
    matches!(settings.conflict, Conflict::Written | Conflict::Touched)
}

/// The joiner's cell after a join, from the snapshot's `a`, the joiner's `b` and the joinee's `c`.
fn merge(
    settings: Settings,
    a: Option<&Cell>,
    b: Option<&Cell>,
    c: &Cell,
) -> Result<Cell, Foreign> {
    if matches!(c.isolation(), Isolation::Custom(_)) {
        return Err(Foreign);
    }
    let by_the_join = u64::from(settings.conflict == Conflict::Touched);
    let (Some(a), Some(b)) = (a, b) else {
        return Ok(c.clone().with_writes(c.writes().wrapping_add(by_the_join)));
    };
    let by_the_joiner = b.writes().wrapping_sub(a.writes());
    let conflict = match settings.conflict {
        Conflict::Written | Conflict::Touched => by_the_joiner > 0,
        Conflict::Changed => b.value() != a.value(),
        Conflict::Always => true,
        _ => return Err(Foreign),
    };
    let value = match [a, b, c].map(|cell| cell.value().head()) {
        [Head::Int(x), Head::Int(y), Head::Int(z)] if conflict => {
            Term::int(resolve(c.isolation(), x, y, z))
        }
        _ => c.value().clone(),
    };
    let writes = c.writes().wrapping_add(by_the_joiner).wrapping_add(by_the_join);
    Ok(Cell::new(c.isolation(), value).with_writes(writes))
}

/// The merge function of a standard isolation type.
pub(super) fn resolve(isolation: Isolation, a: i64, b: i64, c: i64) -> i64 {
    match isolation {
        Isolation::Cumulative => (i128::from(b) + i128::from(c) - i128::from(a)) as i64,
        Isolation::Max => i64::max(b, c),
        Isolation::Min => i64::min(b, c),
        _ => c,
    }
}

/// Exact arithmetic, cut to 64 bits.
pub(super) fn arith(op: Op, m: i64, n: i64) -> Option<Term> {
    let (m, n) = (i128::from(m), i128::from(n));
    Some(match op {
        Op::Add => Term::int((m + n) as i64),
        Op::Sub => Term::int((m - n) as i64),
        Op::Mul => Term::int((m * n) as i64),
        Op::Eq => Term::bool(m == n),
        Op::Less => Term::bool(m < n),
        _ => return None,
    })
}
