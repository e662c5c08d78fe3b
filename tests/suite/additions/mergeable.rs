//! Isolation types with primitives of their own: lists, sets, counters, flags and maps.

use revcheck::{Cell, Conflict, Isolation, IsolationType, Merge, Primitive, Semantics, Term, Type};

use super::encoding::{decode, encode, encode_integers, fields, integers, list_type};
use super::specification::{Operation, Specification, by_operations_seen};
use super::{Built, Extension};

pub fn all() -> Vec<Extension> {
    let family = |name, mistakes, build| Extension { name, mistakes, build };
    vec![
        family("log", &["ignores-base"], log),
        family("cloud-integer", &["keeps-offset"], cloud_integer),
        family("flag", &["counts-enables"], flag),
        family("closures", &["compares-text"], closures),
        family("or-set", &["union", "no-second-tag", "removes-one-tag"], or_set),
        family("queue", &["both-dequeue"], queue),
        family("sequence", &["loses-neighbour"], sequence),
        family("register", &["merges-equal-values"], register),
        family("counter", &["takes-maxima"], counter),
        family("map", &["compares-values"], map),
        family("cloud-string", &["tests-early"], cloud_string),
        family("pointer", &["lower-identifier"], pointer),
    ]
}

/// A primitive `name l n…` that changes what a location of one isolation type holds. `change` is
/// also given a new tag, which is a location that serves only to be unique.
fn operation(
    (isolation, holds): (&'static str, Type),
    (name, arity): (&str, usize),
    change: impl Fn(&Term, &[i64], &mut dyn FnMut() -> Term) -> Option<Term> + Send + Sync + 'static,
) -> Primitive {
    let operands = [Type::location(holds)].into_iter().chain(vec![Type::Int; arity]);
    Primitive::new(name, operands, Type::Unit, move |at| {
        let l = at.operand(0).as_loc()?;
        let old = at.local().read(l).filter(|it| it.isolation() == Isolation::named(isolation))?;
        let numbers: Option<Vec<i64>> = (1..=arity).map(|n| at.operand(n).as_int()).collect();
        let mut tag = None;
        let new =
            change(old.value(), &numbers?, &mut || Term::loc(*tag.insert(at.fresh_location())));
        let effect = at.reduce_to(Term::UNIT).write(l, at.assigned(l, &new?)?);
        let blank = || Cell::new(Isolation::Versioned, Term::UNIT);
        Some(tag.into_iter().fold(effect, |effect, tag| effect.allocate(tag, blank())))
    })
}

fn mergeable(
    (name, holds): (&'static str, Type),
    merge: impl Fn(&Merge<'_>) -> Term + Send + Sync + 'static,
    primitives: impl IntoIterator<Item = Primitive>,
    specification: Specification,
) -> Built {
    let semantics = Semantics::new().with_isolation_type(IsolationType::new(name, holds, merge));
    let semantics = primitives.into_iter().fold(semantics, Semantics::with_primitive);
    (semantics, Some(by_operations_seen(name, specification)))
}

fn lists(merge: &Merge<'_>) -> [Vec<Term>; 3] {
    [merge.base(), merge.joiner(), merge.joinee()].map(|it| decode(it).unwrap_or_default())
}

fn log(mistake: &'static str) -> Built {
    let ty = || ("log", list_type());
    let append = operation(ty(), ("append", 1), |old, n, _| {
        Some(encode_integers(integers(old)?.into_iter().chain([n[0]])))
    });
    let merge = move |merge: &Merge<'_>| {
        let [base, ours, theirs] = lists(merge);
        let shared = if mistake == "ignores-base" { 0 } else { base.len() };
        encode(ours.into_iter().chain(theirs.into_iter().skip(shared)))
    };
    mergeable(ty(), merge, [append], |value, seen| {
        integers(value) == Some(seen.iter().map(|it| it.operands[0]).collect())
    })
}

/// The state is the number of sets, the value last set, and the offset added since.
fn cloud_integer(mistake: &'static str) -> Built {
    let ty = || ("cint", list_type());
    let set = operation(ty(), ("cset", 1), |old, n, _| {
        Some(encode_integers([fields::<1>(old)[0].wrapping_add(1), n[0], 0]))
    });
    let add = operation(ty(), ("cadd", 1), |old, n, _| {
        let [sets, value, offset] = fields(old);
        Some(encode_integers([sets, value, offset.wrapping_add(n[0])]))
    });
    let merge = move |merge: &Merge<'_>| {
        let [base, ours, theirs] = [merge.base(), merge.joiner(), merge.joinee()].map(fields::<3>);
        let inherited = if mistake == "keeps-offset" { 0 } else { base[2] };
        encode_integers(match theirs[0].wrapping_sub(base[0]) {
            0 => [ours[0], ours[1], ours[2].wrapping_add(theirs[2]).wrapping_sub(inherited)],
            sets => [ours[0].wrapping_add(sets), theirs[1], theirs[2]],
        })
    };
    let (semantics, oracle) = mergeable(ty(), merge, [set, add], |value, seen| {
        let [_, set, offset] = fields(value);
        let apply = |n: i64, it: &&Operation| {
            if it.name == "cset" { it.operands[0] } else { n.wrapping_add(it.operands[0]) }
        };
        set.wrapping_add(offset) == seen.iter().fold(0, apply)
    });
    (semantics.with_settings(|settings| settings.conflict = Conflict::Always), oracle)
}

/// An enable-wins flag. The mistaken one holds twice its count of enables, plus one if it is on.
fn flag(mistake: &'static str) -> Built {
    let is_right: Specification = |value, seen| {
        let disabled = |id| seen.iter().any(|it| it.name == "disable" && it.past.contains(id));
        let is_on = value.as_int().map_or(decode(value) != Some(Vec::new()), |n| n & 1 == 1);
        is_on == seen.iter().any(|it| it.name == "enable" && !disabled(&it.id))
    };
    if mistake != "counts-enables" {
        let ty = || ("ew", list_type());
        let enable = operation(ty(), ("enable", 0), |_, _, tag| Some(encode([tag()])));
        let disable = operation(ty(), ("disable", 0), |_, _, _| Some(encode([])));
        return mergeable(ty(), |merge| encode(survivors(merge)), [enable, disable], is_right);
    }
    let ty = || ("ew", Type::Int);
    let change = |name, new: fn(i64) -> i64| {
        operation(ty(), (name, 0), move |old, _, _| Some(Term::int(new(old.as_int()?))))
    };
    let merge = |merge: &Merge<'_>| {
        let (base, ours, theirs) = merge.integers().unwrap_or_default();
        let is_newly_on = |side: i64| side & 1 == 1 && side >> 1 > base >> 1;
        let is_on = ours & theirs & 1 == 1 || is_newly_on(ours) || is_newly_on(theirs);
        let count = (ours & !1).wrapping_add(theirs & !1).wrapping_sub(base & !1);
        Term::int(count | i64::from(is_on))
    };
    let primitives = [change("enable", |n| n.wrapping_add(2) | 1), change("disable", |n| n & !1)];
    mergeable(ty(), merge, primitives, is_right)
}

/// The larger of two functions wins.
fn closures(mistake: &'static str) -> Built {
    let larger = IsolationType::new("larger", list_type(), move |merge| {
        let sides = [merge.joiner(), merge.joinee()].into_iter();
        let text = |it: &Term| (mistake == "compares-text").then(|| it.to_string());
        sides.max_by_key(|it| (text(it), it.size())).unwrap().clone()
    });
    (Semantics::new().with_isolation_type(larger), None)
}

/// A location that holds a location. The joiner's wins.
fn pointer(mistake: &'static str) -> Built {
    let pointer = IsolationType::new("pointer", Type::location(Type::Int), move |merge| {
        let is_lower = merge.joinee().as_loc() < merge.joiner().as_loc();
        if mistake == "lower-identifier" && is_lower { merge.joinee() } else { merge.joiner() }
            .clone()
    });
    (Semantics::new().with_isolation_type(pointer), None)
}

/// An element with a tag that no other has.
fn tagged(n: i64, tag: Term) -> Term {
    encode([Term::int(n), tag])
}

fn element(item: &Term) -> Option<i64> {
    decode(item)?.first()?.as_int()
}

/// The items that neither side has removed, the joiner's first.
fn survivors(merge: &Merge<'_>) -> Vec<Term> {
    let [base, mut ours, mut theirs] = lists(merge);
    ours.retain(|it| theirs.contains(it) || !base.contains(it));
    theirs.retain(|it| !base.contains(it));
    [ours, theirs].concat()
}

/// The list holds each item that an operation has put in and none has taken out.
fn keeps_what_was_not_removed(value: &Term, seen: &[&Operation]) -> bool {
    let items = |list| decode(list).unwrap_or_default();
    let only_in = |a, b| items(a).into_iter().filter(move |it| !items(b).contains(it));
    let removed: Vec<Term> = seen.iter().flat_map(|it| only_in(&it.before, &it.after)).collect();
    let mut wanted: Vec<Term> = seen.iter().flat_map(|it| only_in(&it.after, &it.before)).collect();
    wanted.retain(|it| !removed.contains(it));
    let found = items(value);
    found.len() == wanted.len() && wanted.iter().all(|it| found.contains(it))
}

fn or_set(mistake: &'static str) -> Built {
    let ty = || ("orset", list_type());
    let add = operation(ty(), ("add", 1), move |old, n, tag| {
        let mut items = decode(old)?;
        if mistake != "no-second-tag" || items.iter().all(|it| element(it) != Some(n[0])) {
            items.push(tagged(n[0], tag()));
        }
        Some(encode(items))
    });
    let remove = operation(ty(), ("remove", 1), move |old, n, _| {
        let (mut items, mut removed) = (decode(old)?, false);
        items.retain(|it| {
            let stays = element(it) != Some(n[0]) || (removed && mistake == "removes-one-tag");
            removed |= !stays;
            stays
        });
        Some(encode(items))
    });
    let merge = move |merge: &Merge<'_>| {
        let [_, ours, mut theirs] = lists(merge);
        theirs.retain(|it| !ours.contains(it));
        encode(if mistake == "union" { [ours, theirs].concat() } else { survivors(merge) })
    };
    mergeable(ty(), merge, [add, remove], |value, seen| {
        let found: Vec<i64> = decode(value).iter().flatten().filter_map(element).collect();
        let is_live = |add: &Operation| {
            let removes = |it: &&Operation| it.name == "remove" && it.operands == add.operands;
            add.name == "add" && !seen.iter().any(|it| removes(it) && it.past.contains(&add.id))
        };
        let wanted: Vec<i64> =
            seen.iter().filter(|it| is_live(it)).map(|it| it.operands[0]).collect();
        found.iter().all(|n| wanted.contains(n)) && wanted.iter().all(|n| found.contains(n))
    })
}

/// `dequeue` is stuck on an empty queue.
fn queue(mistake: &'static str) -> Built {
    let ty = || ("queue", list_type());
    let enqueue = operation(ty(), ("enqueue", 1), |old, n, tag| {
        Some(encode(decode(old)?.into_iter().chain([tagged(n[0], tag())])))
    });
    let dequeue =
        operation(ty(), ("dequeue", 0), |old, _, _| Some(encode(decode(old)?.get(1..)?.to_vec())));
    let merge = move |merge: &Merge<'_>| {
        let [base, ours, theirs] = lists(merge);
        let by_both = base.iter().filter(|it| !ours.contains(it) && !theirs.contains(it)).count();
        encode(survivors(merge).into_iter().skip(by_both * usize::from(mistake == "both-dequeue")))
    };
    mergeable(ty(), merge, [enqueue, dequeue], keeps_what_was_not_removed)
}

/// `insert l index n` and `delete l index` are stuck on an index that is out of range.
fn sequence(mistake: &'static str) -> Built {
    let ty = || ("sequence", list_type());
    let insert = operation(ty(), ("insert", 2), |old, n, tag| {
        let mut items = decode(old)?;
        let at = usize::try_from(n[0]).ok().filter(|&at| at <= items.len())?;
        items.insert(at, tagged(n[1], tag()));
        Some(encode(items))
    });
    let delete = operation(ty(), ("delete", 1), |old, n, _| {
        let mut items = decode(old)?;
        items.remove(usize::try_from(n[0]).ok().filter(|&at| at < items.len())?);
        Some(encode(items))
    });
    let merge = move |merge: &Merge<'_>| {
        let ([base, ours, theirs], mut items) = (lists(merge), survivors(merge));
        for pair in theirs.windows(2).filter(|_| mistake == "loses-neighbour") {
            if base.contains(&pair[0]) && !ours.contains(&pair[0]) && !base.contains(&pair[1]) {
                items.retain(|it| *it != pair[1]);
            }
        }
        encode(items)
    };
    mergeable(ty(), merge, [insert, delete], keeps_what_was_not_removed)
}

/// A multi-value register.
fn register(mistake: &'static str) -> Built {
    let ty = || ("register", list_type());
    let assign = operation(ty(), ("assign", 1), |_, n, tag| Some(encode([tagged(n[0], tag())])));
    let merge = move |merge: &Merge<'_>| {
        let mut items = survivors(merge);
        items.dedup_by(|a, b| mistake == "merges-equal-values" && element(a) == element(b));
        encode(items)
    };
    mergeable(ty(), merge, [assign], keeps_what_was_not_removed)
}

/// A count of increments and one of decrements.
fn counter(mistake: &'static str) -> Built {
    let ty = || ("counter", list_type());
    let count = |name, at: usize| {
        operation(ty(), (name, 0), move |old, _, _| {
            let mut counts = fields::<2>(old);
            counts[at] = counts[at].wrapping_add(1);
            Some(encode_integers(counts))
        })
    };
    let merge = move |merge: &Merge<'_>| {
        let [base, ours, theirs] = [merge.base(), merge.joiner(), merge.joinee()].map(fields::<2>);
        encode_integers([0, 1].map(|at| match mistake {
            "takes-maxima" => ours[at].max(theirs[at]),
            _ => ours[at].wrapping_add(theirs[at]).wrapping_sub(base[at]),
        }))
    };
    mergeable(ty(), merge, [count("increment", 0), count("decrement", 1)], |value, seen| {
        let [up, down] = fields(value);
        up - down == seen.iter().map(|it| if it.name == "increment" { 1 } else { -1 }).sum::<i64>()
    })
}

/// The state is the list of writes, each a key and a value. The joinee's write to a key wins.
fn map(mistake: &'static str) -> Built {
    fn get(writes: &[Term], key: i64) -> Option<i64> {
        writes.iter().map(fields::<2>).rfind(|write| write[0] == key).map(|write| write[1])
    }
    let ty = || ("map", list_type());
    let store = operation(ty(), ("store", 2), |old, n, _| {
        Some(encode(decode(old)?.into_iter().chain([encode_integers([n[0], n[1]])])))
    });
    let merge = move |merge: &Merge<'_>| {
        let [base, ours, theirs] = lists(merge);
        let new = theirs.iter().skip(base.len()).map(|write| {
            let [key] = fields(write);
            let is_ignored = mistake == "compares-values" && get(&base, key) == get(&theirs, key);
            let kept = get(&ours, key).filter(|_| is_ignored);
            kept.map_or(write.clone(), |value| encode_integers([key, value]))
        });
        encode(ours.iter().cloned().chain(new))
    };
    mergeable(ty(), merge, [store], |value, seen| {
        let last = |key| seen.iter().rfind(|it| it.operands[0] == key).map(|it| it.operands[1]);
        let writes = decode(value).unwrap_or_default();
        seen.iter().all(|it| get(&writes, it.operands[0]) == last(it.operands[0]))
    })
}

/// Cloud Types' string, with 0 for the empty one. The state is the list of operations, each a
/// value and whether it is set only if the string is empty.
fn cloud_string(mistake: &'static str) -> Built {
    fn value(operations: impl Iterator<Item = [i64; 2]>) -> i64 {
        operations.fold(0, |old, [new, if_empty]| if if_empty == 1 && old != 0 { old } else { new })
    }
    let ty = || ("cstring", list_type());
    let set = |name, is_conditional: bool| {
        operation(ty(), (name, 1), move |old, n, _| {
            let log = decode(old)?;
            let is_decided = mistake == "tests-early" && value(log.iter().map(fields)) == 0;
            let new = encode_integers([n[0], i64::from(is_conditional && !is_decided)]);
            Some(encode(log.into_iter().chain([new])))
        })
    };
    let merge = |merge: &Merge<'_>| {
        let [base, ours, theirs] = lists(merge);
        encode(ours.into_iter().chain(theirs.into_iter().skip(base.len())))
    };
    mergeable(ty(), merge, [set("setstring", false), set("setifempty", true)], |found, seen| {
        let wanted = seen.iter().map(|it| [it.operands[0], i64::from(it.name == "setifempty")]);
        value(decode(found).iter().flatten().map(fields)) == value(wanted)
    })
}
