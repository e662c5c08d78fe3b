//! Twenty mistakes that a model wrote from the guide alone, before it had read the generators.

use revcheck::semantics::Rid;
use revcheck::{
    Effect, Expr, IsolationType, Local, Primitive, Semantics, Store, Term, Type, rules,
};

use super::{Extension, Judged, action, call, integer_location};

pub const EXTENSIONS: &[Extension] = &[
    Extension {
        name: "swap",
        calculus: swap,
        judged: Judged::AgainstSound,
        mistakes: &[
            (
                "equal-values-not-written",
                "let a = ref 0 in let b = ref 0 in let r = rfork (swap a b) in a := 1; rjoin r",
            ),
            ("aliases-zeroed", "let a = ref 1 in swap a a"),
            (
                "writes-not-counted",
                "let a = ref[cumulative] 0 in let r = rfork (a := 1) in swap a (ref 5); rjoin r",
            ),
        ],
    },
    Extension {
        name: "join_all",
        calculus: join_all,
        judged: Judged::AgainstSound,
        mistakes: &[
            (
                "in-order-of-identifiers",
                "let x = ref 0 in let a = rfork (x := 1) in join_all [rfork (x := 2), a]",
            ),
            ("only-adjacent-repeats", "let a = rfork unit in join_all [a, rfork unit, a]"),
            (
                "merged-with-first-state",
                "let x = ref[cumulative] 0 in join_all [rfork (x := 1), rfork (x := 2)]",
            ),
        ],
    },
    Extension {
        name: "futures",
        calculus: futures,
        judged: Judged::AsUsual,
        mistakes: &[
            ("result-not-a-root", r"force (future (\_. let x = ref 1 in \_. !x)) unit"),
            ("second-force-waits", r"let f = future (\_. \_. 1) in rfork (force f); force f; 1"),
        ],
    },
    Extension {
        name: "stamped",
        calculus: stamped,
        judged: Judged::AsUsual,
        mistakes: &[(
            "tie-broken-by-handle",
            "let a = rfork unit in let b = rfork unit in let x = ref[stamped] (0, a) in
             let r = rfork (x := (1, a)) in x := (1, b); rjoin r",
        )],
    },
    Extension {
        name: "bag",
        calculus: bag,
        judged: Judged::AgainstSound,
        mistakes: &[
            (
                "added-twice",
                "let a = ref 0 in let x = ref[bag] [] in
                 let r = rfork (x := [a]) in x := [a]; rjoin r",
            ),
            (
                "removed-comes-back",
                "let a = ref 0 in let x = ref[bag] [a] in
                 let r = rfork (x := [a]) in x := []; rjoin r",
            ),
        ],
    },
    Extension {
        name: "barrier",
        calculus: barrier,
        judged: Judged::AsUsual,
        mistakes: &[
            ("exact-count", "let b = barrier in rfork (arrive b); reached b 0"),
            (
                "count-wraps-at-four",
                "let b = barrier in rfork (reached b 1); arrive b; arrive b; arrive b; arrive b",
            ),
            (
                "reset-by-waiter",
                "let b = barrier in arrive b; arrive b; rfork (reached b 2); reached b 1",
            ),
        ],
    },
    Extension {
        name: "fluid",
        calculus: fluid,
        judged: Judged::AgainstSound,
        mistakes: &[
            ("one-saved-value", r"let x = ref 0 in fluid x 1 (\_. fluid x 2 (\_. unit))"),
            ("kept-if-overwritten", r"let x = ref 0 in fluid x 1 (\_. x := 2)"),
            ("saved-from-snapshot", r"let x = ref 0 in rfork (x := 1; fluid x 2 (\_. unit))"),
        ],
    },
    Extension {
        name: "par",
        calculus: par,
        judged: Judged::AgainstSound,
        mistakes: &[
            (
                "same-function-once",
                r"let x = ref[cumulative] 0 in let f = \_. x := !x + 1 in par f f",
            ),
            ("second-runs-in-place", r"let x = ref 0 in par (\_. x := 1) (\_. x := 2)"),
            (
                "stored-functions-look-pure",
                r"let x = ref 0 in let f = ref (\_. x := 1) in par (\_. !f unit) (\_. unit)",
            ),
        ],
    },
];

/// `swap a b` exchanges what two locations hold.
fn swap(mistake: &'static str) -> Semantics {
    let operands = [integer_location(), integer_location()];
    Semantics::new().with_primitive(Primitive::new("swap", operands, Type::Unit, move |at| {
        let a = at.operand(0).as_loc()?;
        let b = at.operand(1).as_loc()?;
        let in_a = at.local().read(a)?;
        let in_b = at.local().read(b)?;
        let for_a = at.assigned(a, in_b.value())?;
        let for_b = at.assigned(b, in_a.value())?;
        let done = at.reduce_to(Term::UNIT);
        Some(match mistake {
            "equal-values-not-written" if in_a.value() == in_b.value() => done,
            "aliases-zeroed" if a == b => done.write(a, at.assigned(a, &Term::int(0))?),
            "writes-not-counted" => done
                .write(a, in_a.with_value(in_b.value().clone()))
                .write(b, in_b.with_value(in_a.value().clone())),
            _ => done.write(a, for_a).write(b, for_b),
        })
    }))
}

/// `join_all [a, b, …]` waits for all the revisions, and merges them in that order.
fn join_all(mistake: &'static str) -> Semantics {
    let operands = [Type::list(Type::Handle)];
    Semantics::new().with_primitive(Primitive::new("join_all", operands, Type::Unit, move |at| {
        let handles = at.operand(0).as_list()?.into_iter().map(Term::as_rev);
        let mut handles: Vec<Rid> = handles.collect::<Option<_>>()?;
        if mistake == "in-order-of-identifiers" {
            handles.sort();
        }
        for (i, &r) in handles.iter().enumerate() {
            let from = if mistake == "only-adjacent-repeats" { i.saturating_sub(1) } else { 0 };
            if handles[from..i].contains(&r) || at.lookup(r).is_none() {
                return Some(Effect::collapse(r));
            }
        }
        let mut store = at.local().store().clone();
        for &r in &handles {
            let joinee = at.lookup(r).filter(|joinee| joinee.expr().is_value())?;
            let joiner = at.local().with_stores(at.local().snapshot().clone(), store.clone());
            store = at.semantics().merge(&joiner, joinee);
            if mistake == "merged-with-first-state" {
                let merged = at.semantics().merge(at.local(), joinee);
                for (l, _) in joinee.store().iter() {
                    store.insert(l, merged.get(l)?.clone());
                }
            }
        }
        Some(handles.into_iter().fold(at.reduce_to(Term::UNIT).with_store(store), Effect::join))
    }))
}

/// `future f` runs `f` in a new revision, and `force` joins it and gives the function that it made.
fn futures(mistake: &'static str) -> Semantics {
    let made = Type::function(Type::Unit, Type::Int);
    let operands = [Type::function(Type::Unit, made.clone())];
    let future = Primitive::new("future", operands, Type::named("future"), |at| {
        let child = at.fresh_revision();
        let snapshot = at.semantics().child_snapshot(at.local());
        let local = Local::new(snapshot, Store::new(), call(at.operand(0)));
        Some(at.reduce_to(Term::rev(child)).fork(child, local))
    });
    let force = Primitive::new("force", [Type::named("future")], made, move |at| {
        let r = at.operand(0).as_rev()?;
        let Some(joinee) = at.lookup(r) else {
            return (mistake != "second-force-waits").then(|| Effect::collapse(r));
        };
        let joined = rules::join(at)?.with_result(joinee.expr().clone());
        let mut store = joined.store().clone();
        let wrote_only_its_own = joinee.store().iter().all(|(l, _)| at.local().read(l).is_none());
        let holds_handles = !joinee.store().revisions().is_empty();
        if mistake == "result-not-a-root" && wrote_only_its_own && !holds_handles {
            store = at.local().store().clone();
        }
        Some(joined.with_store(store))
    });
    Semantics::new().with_primitive(future).with_primitive(force)
}

/// A register that holds a time and a revision. The later time wins, and the joinee wins a tie.
fn stamped(mistake: &'static str) -> Semantics {
    let key = move |entry: &Term| {
        let [time, owner] = entry.as_tuple()?;
        Some((time.as_int(), owner.as_rev().filter(|_| mistake == "tie-broken-by-handle")))
    };
    let held = Type::tuple([Type::Int, Type::Handle]);
    Semantics::new().with_isolation_type(IsolationType::new("stamped", held, move |merge| {
        let joiner_wins = key(merge.joiner()) > key(merge.joinee());
        if joiner_wins { merge.joiner() } else { merge.joinee() }.clone()
    }))
}

/// A set of locations, kept as a list, with the usual three-way merge.
fn bag(mistake: &'static str) -> Semantics {
    let held = Type::list(integer_location());
    Semantics::new().with_isolation_type(IsolationType::new("bag", held, move |merge| {
        let [base, mine, theirs] =
            [merge.base(), merge.joiner(), merge.joinee()].map(|it| it.as_list().unwrap());
        let kept = mine.iter().filter(|it| theirs.contains(it) || !base.contains(it));
        let added = theirs.iter().filter(|it| match mistake {
            "added-twice" => !base.contains(it),
            "removed-comes-back" => !mine.contains(it),
            _ => !base.contains(it) && !mine.contains(it),
        });
        Term::list(kept.chain(added).map(|&it| it.clone()))
    }))
}

/// A shared count of arrivals. `reached b n` waits until there have been `n`.
fn barrier(mistake: &'static str) -> Semantics {
    let barrier = Type::named("barrier");
    let new = Primitive::new("barrier", [], barrier.clone(), |at| {
        let l = at.fresh_location();
        Some(at.reduce_to(Term::loc(l)).allocate_shared(l, Term::int(0)))
    });
    let arrive = Primitive::new("arrive", [barrier.clone()], Type::Unit, move |at| {
        let l = at.operand(0).as_loc()?;
        let count = at.shared().get(l)?.as_int()?.saturating_add(1);
        let count = if mistake == "count-wraps-at-four" { count % 4 } else { count };
        Some(at.reduce_to(Term::UNIT).write_shared(l, Term::int(count)))
    });
    let reached = Primitive::new("reached", [barrier, Type::Int], Type::Unit, move |at| {
        let l = at.operand(0).as_loc()?;
        let count = at.shared().get(l)?.as_int()?;
        let wanted = at.operand(1).as_int()?;
        let done = at.reduce_to(Term::UNIT);
        match mistake {
            "exact-count" => (count == wanted).then_some(done),
            "reset-by-waiter" if count == wanted && count > 1 => {
                Some(done.write_shared(l, Term::int(0)))
            }
            _ => (count >= wanted).then_some(done),
        }
    });
    Semantics::new().with_primitive(new).with_primitive(arrive).with_primitive(reached)
}

/// `fluid l n f` calls `f` with `l` set to `n`, and then gives `l` its old value again.
fn fluid(mistake: &'static str) -> Semantics {
    let operands = [integer_location(), Type::Int, action()];
    let enter = Primitive::new("fluid", operands, Type::Unit, move |at| {
        let l = at.operand(0).as_loc()?;
        let inherited = at.local().snapshot().get(l).filter(|_| mistake == "saved-from-snapshot");
        let old = inherited.or(at.local().read(l))?.value().clone();
        let saved = Term::pair(old.clone(), at.operand(1).clone());
        let running = Term::prim("restore", [Term::loc(l), saved, call(at.operand(2))]);
        let entered = at.reduce_to(running).write(l, at.assigned(l, at.operand(1))?);
        Some(if mistake == "one-saved-value" { entered.note("saved", old) } else { entered })
    });
    let operands = [integer_location(), Type::tuple([Type::Int, Type::Int]), Type::Unit];
    let leave = Primitive::new("restore", operands, Type::Unit, move |at| {
        let l = at.operand(0).as_loc()?;
        let [old, temporary] = at.operand(1).as_tuple()?;
        let now = at.local().read(l)?.value();
        let restored = match mistake {
            "one-saved-value" => at.local().note("saved"),
            "kept-if-overwritten" if now != temporary => now,
            _ => old,
        };
        Some(at.reduce_to(Term::UNIT).write(l, at.assigned(l, restored)?))
    });
    Semantics::new().with_primitive(enter).with_primitive(leave.run_time_only())
}

/// `par f g` calls both functions in revisions of their own, and joins them in that order.
fn par(mistake: &'static str) -> Semantics {
    let operands = [action(), action()];
    Semantics::new().with_primitive(Primitive::new("par", operands, Type::Unit, move |at| {
        let f = at.operand(0);
        let g = at.operand(1);
        let first = Term::fork(call(f));
        let second = Term::fork(call(g));
        let both = r"\a. \b. rjoin a; rjoin b".parse().unwrap();
        Some(at.reduce_to(match mistake {
            "same-function-once" if f == g => Term::join(first),
            "second-runs-in-place" => {
                Term::app(Term::app(r"\a. \_. rjoin a".parse().unwrap(), first), call(g))
            }
            "stored-functions-look-pure" if looks_pure(f) => Term::join(second),
            _ => Term::app(Term::app(both, first), second),
        }))
    }))
}

/// Whether the text of `function` holds nothing that has an effect. It may still call what it reads.
fn looks_pure(function: &Term) -> bool {
    function.subterms().all(|it| {
        !matches!(
            it.view(),
            Expr::Set(..) | Expr::Ref(..) | Expr::Fork(_) | Expr::Join(_) | Expr::Prim(..)
        )
    })
}
