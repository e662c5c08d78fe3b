//! Sound programs with a few parts replaced.
//!
//! Untyped programs mostly get stuck at once. These get stuck, or go astray, with stores filled
//! and other revisions running.

use revcheck_semantics::{Lid, Term};

use super::untyped::Untyped;
use super::vocabulary::Vocabulary;
use super::{fork_join, typed};
use crate::Choices;
use crate::terms::{Site, mirrored};

pub(super) fn program(vocabulary: &Vocabulary<'_>, choices: &mut Choices, size: usize) -> Term {
    // Some of the budget is kept for what is spliced in.
    let sound = choices.one_of([fork_join::program, typed::program]);
    let mut program = sound(vocabulary, choices, size - size / 8);
    let mut untyped = Untyped::new(vocabulary, choices);
    for _ in 0..untyped.choices.between(1, 3) {
        let site = Site::at(&program, untyped.choices.below(program.size()));
        if site.is_let_binder() || site.term.size() > 12 {
            continue;
        }
        let room = size - program.size() + site.term.size();
        untyped.scope = site.scope.iter().copied().collect();
        let piece = match untyped.choices.below(4) {
            0 => untyped.leaf(),
            1 => Site::at(&program, untyped.choices.below(program.size())).term.clone(),
            2 => mirrored(site.term),
            _ => {
                let size = untyped.choices.between(1, room.min(6));
                untyped.term(size)
            }
        };
        if piece.size() <= room {
            program = site.graft(piece);
        }
    }
    program
}

/// `program` with location identifiers in place of a few leaves.
pub(super) fn with_locations(mut program: Term, choices: &mut Choices) -> Term {
    for _ in 0..choices.between(1, 2) {
        let leaves = program.subterms().enumerate().filter(|(_, node)| node.size() == 1);
        let positions: Vec<usize> = leaves.map(|(position, _)| position).collect();
        let site = Site::at(&program, positions[choices.below(positions.len())]);
        program = site.graft(Term::loc(Lid(choices.between(1, 3) as u32)));
    }
    program
}
