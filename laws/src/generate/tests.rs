use crate::history::{Data, Features, History, Op, Operand, Signature, Step, Value};
use rustc_hash::FxHashSet;

use super::*;
use revcheck_harness::Choices;

fn plan(data: &[Data]) -> Plan {
    let mut features = Features::default();
    assert!(["pull", "reload", "replace"].iter().all(|name| features.declare(name)));
    let signatures =
        [Signature::new("put", &[Operand::Small, Operand::Fresh]), Signature::new("clear", &[])];
    Plan::new(data, features, &signatures)
}

fn small(data: Data, size: usize) -> Vec<History> {
    small::of_size(
        small::Family::Plain,
        data,
        Features::default(),
        &[Signature::new("tick", &[])],
        size,
    )
    .unwrap()
}

#[test]
fn a_history_depends_on_its_seed_and_index_alone_and_survives_printing() {
    let (forwards, backwards) = (plan(&Data::ALL[2..]), plan(&Data::ALL[2..]));
    let all: Vec<History> = (0..600).map(|index| forwards.history(1, index)).collect();
    for (index, history) in all.iter().enumerate().rev() {
        assert_eq!(backwards.history(1, index as u64), *history);
        assert_eq!(history.to_string().parse().as_ref(), Ok(history));
    }
    assert!(
        (0..600).filter(|&index| forwards.history(2, index) != all[index as usize]).count() > 400
    );
}

#[test]
fn small_histories_are_as_many_as_a_count_on_paper_gives() {
    // With one operation, a fork and a join: it comes before the fork, or on either side.
    assert_eq!(small(Data::Own, 3).len(), 3);
    // With two, there are six placings, and the two in which both revisions write have two orders
    // of actors. With two forks, r0 forks twice and joins in either order, or r2 joins r1; or r1
    // forks r2, which r1 or r0 joins; or r0 forks and joins twice in a row.
    assert_eq!(small(Data::Own, 4).len(), 6 + 2 + 6);
    for data in [Data::Map, Data::List, Data::Counter] {
        let all = small(data, 4);
        assert_eq!(all.iter().collect::<FxHashSet<_>>().len(), all.len());
    }
}

#[test]
fn every_pair_of_edits_comes_early_and_is_undone_where_that_can_be_done() {
    let features = Features { undo: true, ..Features::default() };
    let pairs = small::pairs(Data::Counter, features, &[]).unwrap();
    // Each side adds one of three amounts, and either has the lower actor.
    assert_eq!(pairs.len(), 3 * 3 * 2);
    assert!(
        pairs.iter().all(|it| it.to_string().ends_with("r0 join r1\nr0 undo last\nr0 redo last"))
    );

    let plan = Plan::new(&[Data::Counter], features, &[]);
    let met: FxHashSet<History> = (0..91).map(|index| plan.history(5, index)).collect();
    assert!(pairs.iter().all(|it| met.contains(it)));
    assert!(plan.has_all_pairs(91) && !plan.has_all_pairs(90));
}

#[test]
fn what_a_plan_says_it_has_covered_it_has() {
    let plan = Plan::new(&[Data::Counter, Data::Text], Features::default(), &[]);
    for (count, sizes) in [(0, [0, 0]), (100, [3, 3]), (1_300, [4, 4])] {
        let met: FxHashSet<History> = (0..count).map(|index| plan.history(9, index)).collect();
        assert_eq!(plan.covered(count), [(Data::Counter, sizes[0]), (Data::Text, sizes[1])]);
        for (data, size) in plan.covered(count) {
            assert!((2..=size).flat_map(|size| small(data, size)).all(|it| met.contains(&it)));
        }
    }
}

#[test]
fn random_histories_have_what_real_faults_needed() {
    let plan = plan(&[Data::Map, Data::List, Data::Counter]);
    let all: Vec<History> =
        (0..600).map(|index| plan.random(&mut Choices::seeded(1, index))).collect();
    let is_common =
        |wanted: &dyn Fn(&History) -> bool| all.iter().filter(|it| wanted(it)).count() >= 5;
    let ops = |history: &History| {
        history.steps().iter().filter_map(Step::op).cloned().collect::<Vec<Op>>()
    };
    let changes_nothing = |it: &History, name| {
        ops(it).first().is_some_and(|op| {
            op.name() == name && op.apply(it.start()).as_ref() == Some(it.start())
        })
    };
    assert!(
        is_common(&|it| changes_nothing(it, "set"))
            && is_common(&|it| changes_nothing(it, "delete"))
    );
    assert!(is_common(&|it| ops(it)
        .iter()
        .any(|op| matches!(op, Op::Add(n @ 2..) if ops(it).contains(&Op::Add(-n))))));
    assert!(is_common(&|it| it.start().as_list().is_some_and(|list| list.len() >= 20)));
    assert!(is_common(&|it| it.start().as_map().is_some_and(|map| map.len() >= 20)));
    assert!(is_common(&|it| !it.actors().is_sorted()) && is_common(&|it| it.actor() > 1 << 20));
    for word in [" pull ", " reload ", "\\t", "\"true\"", "\"0\""] {
        assert!(all.iter().any(|it| it.to_string().contains(word)), "{word}");
    }
    assert!(is_common(&|it| !it.to_string().is_ascii()));
}

fn everything() -> Features {
    let mut features = Features::default();
    let wanted = |name: &&&str| !["three-way", "serial", "code-point", "utf-8"].contains(name);
    assert!(Features::NAMES.iter().filter(wanted).all(|name| features.declare(name)));
    features
}

#[test]
fn histories_with_every_feature_need_no_other_and_survive_printing() {
    let data = [Data::Map, Data::List, Data::Text, Data::Rich];
    let mut in_order = everything();
    in_order.any_order = false;
    for features in [everything(), in_order] {
        let plan = Plan::new(&data, features, &[]).with_series();
        let all: Vec<History> = (0..1_200).map(|index| plan.history(1, index)).collect();
        for history in &all {
            assert_eq!(history.to_string().parse().as_ref(), Ok(history));
            assert_eq!(features.lacks(history), None);
        }
        for word in [
            "deliver",
            "undo",
            "redo",
            "checkout",
            "patch",
            "same actor",
            "move",
            "mark",
            ", insert",
            "times",
        ] {
            assert!(all.iter().any(|it| it.to_string().contains(word)), "{word}");
        }
    }
}

#[test]
fn mixed_histories_are_as_many_as_a_count_on_paper_gives() {
    let features = Features { undo: true, ..Features::default() };
    let tick = [Signature::new("tick", &[])];
    let count = |size| {
        small::of_size(small::Family::Mixed, Data::Own, features, &tick, size).unwrap().len()
    };
    // With two steps, either revision ticks and undoes that.
    assert_eq!([count(1), count(2)], [0, 2]);
}

#[test]
fn values_come_from_every_family() {
    let plan = plan(&[Data::Map]);
    let all = (0..1_500).map(|index| plan.random(&mut Choices::seeded(1, index)));
    let ops: Vec<Op> = all
        .flat_map(|it| it.steps().iter().filter_map(Step::op).cloned().collect::<Vec<_>>())
        .collect();
    let values = || ops.iter().filter_map(Op::written);
    let strings = || values().filter_map(|it| it.as_str());
    assert!(
        values()
            .any(|it| matches!(it, Value::Float(x) if x.to_string().len() > 16 && x.abs() > 1e-3))
    );
    assert!(values().any(|it| it.as_int() > Some(1 << 32)));
    assert!(values().filter_map(Value::as_int).all(|n| n.unsigned_abs() < 1 << 53));
    assert!(strings().any(|it| it == "true") && strings().any(|it| it.parse::<f64>().is_ok()));
    assert!(strings().any(|it| it.starts_with('\t')) && strings().any(|it| it.ends_with(' ')));
    assert!(strings().any(|it| it.len() > 32 && (it.len() - 1).is_power_of_two()));
}

#[test]
fn any_bytes_give_a_history() {
    let plan = plan(&Data::ALL);
    for index in 0..300 {
        let mut source = Choices::seeded(1, index);
        let fixed = source.one_of([None, None, Some(0), Some(255)]);
        let bytes: Vec<u8> =
            (0..index * 2).map(|_| fixed.unwrap_or(source.below(256) as u8)).collect();
        let history = plan.random(&mut Choices::from_bytes(&bytes));
        assert_eq!(history.to_string().parse(), Ok(history));
    }
}

#[test]
fn shrinking_simplifies_steps_start_operands_and_actors_and_never_asks_twice() {
    let history: History = r#"
        data list
        start ["x", "two words", "y", "z"]
        actor 900
        r0 insert 0 "é"
        r0 fork r7 actor 80
        r0 fork r3 actor 7
        r3 insert 2 "q"
        r7 delete 0
        r0 join r7
        r3 delete 4
        r0 join r3"#
        .parse()
        .unwrap();
    let mut asked = FxHashSet::default();
    let a_joined_child_inserts = |history: &History| {
        assert!(asked.insert(history.clone()));
        let inserts = |rev| {
            history
                .steps()
                .iter()
                .any(|it| it.rev() == rev && matches!(it.op(), Some(Op::Insert(..))))
        };
        history.steps().iter().filter_map(Step::merged).any(inserts)
    };
    let expected = "data list\nactor 1\nr0 fork r1 actor 2\nr1 insert 0 \"a\"\nr0 join r1";
    assert_eq!(shrink(&history, a_joined_child_inserts).to_string(), expected);
}
