//! Extensions that say what they work on, with data values, named types and opaque locations.

use revcheck::{IsolationType, Merge, Primitive, Semantics, Site, Term, Type};

use super::specification::{agrees_with, by_operations_seen};
use super::{Built, Extension};

pub fn all() -> Vec<Extension> {
    let family = |name, mistakes, build| Extension { name, mistakes, build };
    vec![
        family("journal", &["ignores-base", "drops-repeats"], journal),
        family("peak", &["compares-lengths"], peak),
        family("latch", &["reads-early"], latch),
        family("run-all", &["last-joined-first"], run_all),
    ]
}

fn items(list: &Term) -> Vec<Term> {
    list.as_list().unwrap_or_default().into_iter().cloned().collect()
}

/// An opaque list of entries. `enter l 'one(n)` appends one, and `enter l 'two(m, n)` appends two.
fn journal(mistake: &'static str) -> Built {
    let merge = move |merge: &Merge<'_>| {
        let [base, ours, theirs] = [merge.base(), merge.joiner(), merge.joinee()].map(items);
        let shared = if mistake == "ignores-base" { 0 } else { base.len() };
        let mut new = theirs.get(shared..).unwrap_or_default().to_vec();
        new.retain(|entry| mistake != "drops-repeats" || !ours[base.len()..].contains(entry));
        Term::list([ours, new].concat())
    };
    let entry = Type::tagged([("one", Type::Int), ("two", Type::tuple([Type::Int, Type::Int]))]);
    let journal = IsolationType::new("journal", Type::list(entry.clone()), merge);
    let enter = Primitive::new("enter", [Type::location_of("journal"), entry], Type::Unit, |at| {
        let l = at.operand(0).as_loc()?;
        let cell = at.local().read(l).filter(|it| it.isolation().name() == "journal")?;
        let longer = Term::list(items(cell.value()).into_iter().chain([at.operand(1).clone()]));
        Some(at.reduce_to(Term::UNIT).write(l, at.assigned(l, &longer)?))
    });
    let oracle = by_operations_seen("journal", |value, seen| {
        items(value) == Vec::from_iter(seen.iter().filter_map(|it| items(&it.after).pop()))
    });
    let semantics = Semantics::new().with_isolation_type(journal.opaque(Term::nil()));
    (semantics.with_primitive(enter), Some(oracle))
}

/// A list of locations with no primitives. The mistake breaks a tie of lengths by identifier.
fn peak(mistake: &'static str) -> Built {
    let holds = Type::list(Type::location(Type::Bool));
    let peak = IsolationType::new("peak", holds, move |merge| {
        let rank = |list: &&Term| {
            let first = items(list).first().and_then(Term::as_loc);
            (items(list).len(), first.filter(|_| mistake == "compares-lengths"))
        };
        [merge.joiner(), merge.joinee()].into_iter().max_by_key(rank).unwrap().clone()
    });
    (Semantics::new().with_isolation_type(peak), None)
}

/// A flag that all revisions share. `pass` waits until it has been opened.
fn latch(mistake: &'static str) -> Built {
    let latch = || Type::named("latch");
    let is_open = |at: &Site<'_>| at.shared().get(at.operand(0).as_loc()?)?.as_bool();
    let new = Primitive::new("newlatch", [], latch(), |at| {
        let l = at.fresh_location();
        Some(at.reduce_to(Term::loc(l)).allocate_shared(l, Term::bool(false)))
    });
    let open = Primitive::new("open", [latch()], Type::Unit, move |at| {
        let l = is_open(at).and(at.operand(0).as_loc())?;
        Some(at.reduce_to(Term::UNIT).write_shared(l, Term::bool(true)))
    });
    let pass = Primitive::new("pass", [latch()], Type::Bool, move |at| {
        let open = is_open(at).filter(|&open| open || mistake == "reads-early")?;
        Some(at.reduce_to(Term::bool(open)))
    });
    ([new, open, pass].into_iter().fold(Semantics::new(), Semantics::with_primitive), None)
}

/// `runall [f, g, …]` forks each function, and then joins them in that order.
fn run_all(mistake: &'static str) -> Built {
    let with = |is_reversed: bool| {
        let actions = Type::list(Type::function(Type::Unit, Type::Unit));
        Semantics::new().with_primitive(Primitive::new(
            "runall",
            [actions],
            Type::Unit,
            move |at| {
                let mut functions = at.operand(0).as_list()?;
                if !is_reversed {
                    functions.reverse();
                }
                let around: Term =
                    r"\f. \rest. let r = rfork (f unit) in rest unit; rjoin r".parse().ok()?;
                Some(at.reduce_to(functions.into_iter().rfold(Term::UNIT, |rest, f| {
                    Term::app(Term::app(around.clone(), f.clone()), Term::lam("_", rest))
                })))
            },
        ))
    };
    (with(mistake == "last-joined-first"), Some(agrees_with(with(false))))
}
