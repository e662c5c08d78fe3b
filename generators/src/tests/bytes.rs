//! A fuzzer's small change to the bytes is a small change to the case.

use revcheck_semantics::{Head, Semantics, Term};

use super::only;
use crate::{Choices, Generator, generate_case, generate_program};

fn random_bytes(index: u64) -> Vec<u8> {
    let mut source = Choices::seeded(4, index);
    (0..1000).map(|_| source.below(256) as u8).collect()
}

/// The program, and how many bytes chose it.
fn program(generator: Generator, bytes: &[u8]) -> (Term, usize) {
    let mut choices = Choices::from_bytes(bytes);
    let program = generate_program(&Semantics::new(), &only(generator), &mut choices);
    (program, choices.bytes_read().unwrap())
}

/// In percent, the longest common subsequence of the two programs' operators and constants.
fn likeness(a: &Term, b: &Term) -> usize {
    let [a, b] = [a, b].map(|term| {
        let heads = term.subterms().map(Term::head);
        let plain = heads.filter(|head| !matches!(head, Head::Var(_) | Head::Lam(_) | Head::App));
        plain.collect::<Vec<_>>()
    });
    let mut row = vec![0; b.len() + 1];
    for head in &a {
        let above = row.clone();
        for (at, other) in b.iter().enumerate() {
            row[at + 1] = row[at].max(above[at + 1]).max(above[at] + usize::from(head == other));
        }
    }
    100 * row[b.len()] / a.len().max(b.len()).max(1)
}

#[test]
fn changing_one_byte_keeps_most_of_a_program() {
    for generator in [Generator::Untyped, Generator::Typed, Generator::ForkJoin] {
        let (mut mutated, mut unrelated) = (Vec::new(), Vec::new());
        for index in 0..600 {
            let (mut bytes, mut source) = (random_bytes(index), Choices::seeded(5, index));
            let (old, used) = program(generator, &bytes);
            bytes[source.below(used)] = source.below(256) as u8;
            let (new, _) = program(generator, &bytes);
            if old.size() >= 20 && new != old {
                mutated.push(likeness(&old, &new));
                unrelated.push(likeness(&old, &program(generator, &random_bytes(!index)).0));
            }
        }
        let [mutated, unrelated] = [mutated, unrelated].map(|mut all| {
            all.sort();
            all[all.len() / 2]
        });
        assert!(mutated >= 60 && unrelated <= 35, "{generator}: {mutated}% against {unrelated}%");
    }
}

#[test]
fn the_bytes_after_a_program_change_its_schedules_alone() {
    let (semantics, config) = (Semantics::new(), only(Generator::ForkJoin));
    let case = |bytes: &[u8]| generate_case(&semantics, &config, &mut Choices::from_bytes(bytes));
    let mut rescheduled = 0;
    for index in 0..100 {
        let mut bytes = random_bytes(index);
        let (old, (_, used)) = (case(&bytes).recipe(), program(Generator::ForkJoin, &bytes));
        bytes[used..].reverse();
        let new = case(&bytes).recipe();
        assert_eq!(old.start, new.start);
        rescheduled += usize::from(old.schedules != new.schedules);
    }
    assert!(rescheduled > 70, "{rescheduled}");
}
