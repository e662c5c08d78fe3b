//! Mistakes that show only in a corner: a heap of some shape, a rare rule inside a function, a
//! closure in a merge, several conflicts in one join, or an operand of the wrong type.

use revcheck::semantics::{IdSet, Lid};
use revcheck::{
    Effect, Expr, Isolation, IsolationType, Local, Merge, Primitive, Semantics, Site, Store, Term,
    Type, rules,
};

use super::{Extension, Judged, action, call, integer_location};

pub const EXTENSIONS: &[Extension] = &[
    Extension {
        name: "gc",
        calculus: gc,
        judged: Judged::AsUsual,
        mistakes: &[
            ("one-level", "let x = ref (ref (ref 0)) in gc; !(!(!x))"),
            ("three-levels", "let x = ref (ref (ref (ref (ref 0)))) in gc; x"),
            ("blind-to-closures", r"let f = ref (let x = ref 0 in \_. !x) in gc; !f unit"),
            ("endless-on-cycles", "let x = ref unit in x := ref x; gc; x"),
            ("writes-are-no-roots", "let x = ref (ref 0) in rjoin (rfork (x := ref 1; gc))"),
        ],
    },
    Extension {
        name: "spec",
        calculus: spec,
        judged: Judged::AsUsual,
        mistakes: &[(
            "joinee-may-be-gone",
            r"let r = rfork unit in spec (\_. rjoin r) (\_. rjoin r)",
        )],
    },
    Extension {
        name: "callback",
        calculus: callback,
        judged: Judged::AsUsual,
        mistakes: &[
            (
                "by-text-of-locations",
                r"let x = ref[callback] (\_. 0) in
                  let r = rfork (let a = ref 0 in x := (\_. !a)) in
                  let b = ref 1 in x := (\_. !b); rjoin r",
            ),
            (
                "by-text-of-handles",
                r"let x = ref[callback] (\_. 0) in
                  let r = rfork (let a = rfork 0 in x := (\_. a; 0)) in
                  let b = rfork 1 in x := (\_. b; 0); rjoin r",
            ),
        ],
    },
    Extension {
        name: "smaller-function",
        calculus: smaller_function,
        judged: Judged::ByMetatheory,
        mistakes: &[(
            "by-text-of-locations",
            r"let x = ref unit in let r = rfork (let a = ref 0 in x := (\_. !a)) in
              let b = ref 1 in x := (\_. !b); rjoin r",
        )],
    },
    Extension {
        name: "watch",
        calculus: watch,
        judged: Judged::AsUsual,
        mistakes: &[(
            "in-order-of-identifiers",
            "let a = ref[watched] 0 in let b = ref[watched] 0 in
             let r = rfork (a := 1; b := 2) in a := 3; b := 4; conflicts r",
        )],
    },
    Extension {
        name: "gauge",
        calculus: gauge,
        judged: Judged::AsUsual,
        mistakes: &[("level-unchecked", "let g = gauge in rfork (lift g true); lift g 0")],
    },
    Extension {
        name: "compared-gauge",
        calculus: gauge,
        judged: Judged::AgainstSound,
        mistakes: &[("gauge-unchecked", "lift (ref 0) 1")],
    },
    Extension {
        name: "write-once",
        calculus: write_once,
        judged: Judged::AsUsual,
        mistakes: &[
            ("first-put-wins", "let v = ivar in rfork (put v 1); put v 2"),
            ("zero-is-empty", "let v = ivar in rfork (put v 0); put v 1"),
        ],
    },
    Extension {
        name: "guess",
        calculus: guess,
        judged: Judged::AsUsual,
        mistakes: &[(
            "finished-is-never-stale",
            "let x = ref 0 in let g = guess x in x := 1; settle g",
        )],
    },
];

/// `gc` drops the locations that a revision has made and can no longer reach. It does nothing while
/// the revision holds a handle, since a join could bring any of them back.
fn gc(mistake: &'static str) -> Semantics {
    Semantics::new().with_primitive(Primitive::new("gc", [], Type::Unit, move |at| {
        let local = at.local();
        let inherited = local.snapshot().domain();
        let mut live = inherited.clone();
        let mut roots = local.expr().locations().union(&local.snapshot().locations());
        if mistake == "writes-are-no-roots" {
            roots = local.expr().locations();
        }
        roots.iter().for_each(|l| mark(mistake, local, &mut vec![l], &mut live));
        let mut store = local.store().clone();
        if local.revisions().is_empty() {
            local.store().domain().difference(&live).iter().for_each(|l| store.remove(l));
        }
        Some(at.reduce_to(Term::UNIT).with_store(store))
    }))
}

/// Adds the last location of `path`, and what it leads to, to `live`.
fn mark(mistake: &str, local: &Local, path: &mut Vec<Lid>, live: &mut IdSet<Lid>) {
    let l = path[path.len() - 1];
    live.insert(l);
    let Some(value) = local.read(l).map(|cell| cell.value()) else { return };
    match mistake {
        "one-level" if path.len() > 1 => return,
        "three-levels" if path.len() > 3 => return,
        "blind-to-closures" if matches!(value.view(), Expr::Lam(..)) => return,
        _ => assert!(path.len() < 200, "the collector does not end"),
    }
    for next in value.locations().iter() {
        let is_seen = if mistake == "endless-on-cycles" { next == l } else { path.contains(&next) };
        if !is_seen {
            path.push(next);
            mark(mistake, local, path, live);
            path.pop();
        }
    }
}

/// `spec f g` runs `f` in a new revision while it runs `g`. Their joins have a rule of their own.
fn spec(mistake: &'static str) -> Semantics {
    fn speculative(term: &Term) -> Term {
        match term.view() {
            Expr::Join(handle) => Term::prim("spec_join", [speculative(handle)]),
            _ => term.map_children(|_, child| speculative(child)),
        }
    }
    let spec = Primitive::new("spec", [action(), action()], Type::Unit, |at| {
        let [f, g] = [0, 1].map(|i| call(&speculative(at.operand(i))));
        let then_join: Term = r"\r. \_. rjoin r".parse().unwrap();
        Some(at.reduce_to(Term::app(Term::app(then_join, Term::fork(f)), g)))
    });
    let join = Primitive::new("spec_join", [Type::Handle], Type::Unit, move |at| {
        rules::join(at).or(rules::join_error(at).filter(|_| mistake != "joinee-may-be-gone"))
    });
    Semantics::new().with_primitive(spec).with_primitive(join.run_time_only())
}

/// Of two functions the smaller one wins. Otherwise the joinee does.
fn smaller(mistake: &str, merge: &Merge<'_>) -> Term {
    let sides = [merge.joinee(), merge.joiner()];
    if !sides.iter().all(|it| matches!(it.view(), Expr::Lam(..))) {
        return merge.joinee().clone();
    }
    let by_text = match mistake {
        "by-text-of-locations" => sides.iter().all(|it| it.revisions().is_empty()),
        "by-text-of-handles" => sides.iter().all(|it| it.locations().is_empty()),
        _ => false,
    };
    let key = |it: &&Term| (it.size(), by_text.then(|| it.to_string()));
    sides.into_iter().min_by_key(key).unwrap().clone()
}

fn callback(mistake: &'static str) -> Semantics {
    let held = Type::function(Type::Unit, Type::Int);
    let callback = IsolationType::new("callback", held, move |merge| smaller(mistake, merge));
    Semantics::new().with_isolation_type(callback)
}

/// The same merge on plain locations, so that no declared type points the generators to it.
fn smaller_function(mistake: &'static str) -> Semantics {
    Semantics::new().with_merge_function(Isolation::Versioned, move |merge| smaller(mistake, merge))
}

/// `conflicts r` joins `r`, and lists the values that this overwrote in watched locations.
fn watch(mistake: &'static str) -> Semantics {
    let watched = IsolationType::new("watched", Type::Int, |merge| merge.joinee().clone());
    let join = Primitive::new("conflicts", [Type::Handle], Type::list(Type::Int), move |at| {
        let Some(joinee) = at.lookup(at.operand(0).as_rev()?) else { return rules::join_error(at) };
        let lost = joinee.store().iter().filter_map(|(l, theirs)| {
            let merge = Merge::new(l, joinee.snapshot().get(l)?, at.local().read(l)?, theirs);
            let is_watched = merge.isolation() == Isolation::named("watched");
            merge.joiner().as_int().filter(|_| is_watched && at.semantics().is_conflict(&merge))
        });
        let mut lost: Vec<i64> = lost.collect();
        if mistake != "in-order-of-identifiers" {
            lost.sort();
        }
        Some(rules::join(at)?.with_result(Term::list(lost.into_iter().map(Term::int))))
    });
    Semantics::new().with_isolation_type(watched).with_primitive(join)
}

/// A primitive that makes a shared location, whose type has the same name.
fn shared_location(name: &str, first: Term) -> Primitive {
    Primitive::new(name, [], Type::named(name), move |at| {
        let l = at.fresh_location();
        Some(at.reduce_to(Term::loc(l)).allocate_shared(l, first.clone()))
    })
}

/// A shared integer that `lift g n` raises to at least `n`.
fn gauge(mistake: &'static str) -> Semantics {
    let operands = [Type::named("gauge"), Type::Int];
    let lift = Primitive::new("lift", operands, Type::Unit, move |at| {
        let l = at.operand(0).as_loc()?;
        let wanted = at.operand(1);
        let level = wanted.as_int().or((mistake == "level-unchecked").then_some(0))?;
        let is_higher = match at.shared().get(l) {
            Some(now) => level >= now.as_int().unwrap_or(0),
            None => (mistake == "gauge-unchecked").then_some(true)?,
        };
        let done = at.reduce_to(Term::UNIT);
        Some(if is_higher { done.write_shared(l, wanted.clone()) } else { done })
    });
    Semantics::new().with_primitive(shared_location("gauge", Term::int(0))).with_primitive(lift)
}

/// Shared variables that `put` fills once, and that `take` waits for. A second `put` of the same
/// value writes nothing, and one of another value ends the program.
fn write_once(mistake: &'static str) -> Semantics {
    let put = Primitive::new("put", [Type::named("ivar"), Type::Int], Type::Unit, move |at| {
        let l = at.operand(0).as_loc()?;
        let new = at.operand(1).as_int()?;
        let old = at.shared().get(l)?.as_int().filter(|&n| n != 0 || mistake != "zero-is-empty");
        Some(match old {
            None => at.reduce_to(Term::UNIT).write_shared(l, Term::int(new)),
            Some(old) if old == new || mistake == "first-put-wins" => at.reduce_to(Term::UNIT),
            Some(_) => Effect::collapse(at.revision()),
        })
    });
    let take = Primitive::new("take", [Type::named("ivar")], Type::Int, |at| {
        let value = at.shared().get(at.operand(0).as_loc()?)?.as_int()?;
        Some(at.reduce_to(Term::int(value)))
    });
    let new = shared_location("ivar", Term::UNIT);
    Semantics::new().with_primitive(new).with_primitive(put).with_primitive(take)
}

/// `guess l` starts to compute `!l + 1` in a new revision. `settle` waits for the answer, unless `l`
/// has changed: it then cancels that revision at once, and computes the answer itself.
fn guess(mistake: &'static str) -> Semantics {
    fn work(l: Lid) -> Term {
        Term::op(revcheck::semantics::Op::Add, Term::get(Term::loc(l)), Term::int(1))
    }
    let guess = Primitive::new("guess", [integer_location()], Type::named("guess"), |at| {
        let l = at.operand(0).as_loc()?;
        at.local().read(l)?.value().as_int()?;
        let child = at.fresh_revision();
        let local = Local::new(at.semantics().child_snapshot(at.local()), Store::new(), work(l));
        let ticket = Term::tagged("guess", Term::pair(Term::rev(child), Term::loc(l)));
        Some(at.reduce_to(ticket).fork(child, local))
    });
    let settle = move |at: &Site<'_>| {
        let [handle, location] = at.operand(0).as_tagged()?.1.as_tuple()?;
        let r = handle.as_rev()?;
        let l = location.as_loc()?;
        let Some(child) = at.lookup(r) else { return Some(Effect::collapse(r)) };
        let is_finished = child.expr().is_value();
        let is_stale = child.read(l)?.value() != at.local().read(l)?.value();
        if is_stale && !(is_finished && mistake == "finished-is-never-stale") {
            return Some(at.reduce_to(work(l)).discard(r));
        }
        is_finished.then(|| at.reduce_to(child.expr().clone()).discard(r))
    };
    let settle = Primitive::new("settle", [Type::named("guess")], Type::Int, settle);
    Semantics::new().with_primitive(guess).with_primitive(settle)
}
