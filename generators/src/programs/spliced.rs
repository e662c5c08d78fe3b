//! Well-behaved programs in which a few parts have been replaced at random.
//!
//! An untyped program mostly gets stuck at once. These programs go wrong midway, when the stores have
//! been filled and other revisions are running.

use revcheck_semantics::{Expr, Lid, Term};

use super::untyped::Untyped;
use super::vocabulary::Vocabulary;
use super::{fork_join, typed};
use crate::Choices;
use crate::terms::{Site, mirrored};

pub(super) fn program(vocabulary: &Vocabulary<'_>, choices: &mut Choices, size: usize) -> Term {
    // Some of the budget is kept for what is spliced in.
    let sound = choices.one_of([fork_join::program, typed::program]);
    let mut program = sound(vocabulary, choices, size - size / 4);
    let mut untyped = Untyped::new(vocabulary, choices);
    for _ in 0..untyped.choices.between(0, 2) {
        // The operands of a rule are where a wrong value shows whether the rule refuses it.
        let positions = operands(&program);
        let Some(&position) = untyped.choices.pick(&positions) else { break };
        let site = Site::at(&program, position);
        let room = size - program.size() + site.term.size();
        untyped.scope = site.scope.iter().copied().collect();
        let piece = match untyped.choices.below(6) {
            0 => untyped.leaf(),
            3 | 4 => vocabulary.constant(untyped.choices),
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
    // Each misuse has a revision of its own to get stuck in, so one program can try several.
    for _ in 0..untyped.choices.between(1, 6) {
        let statements = program.subterms().enumerate().filter(|(_, node)| node.as_let().is_some());
        let bodies: Vec<usize> = statements.map(|(position, _)| position + 2).collect();
        let site = Site::at(&program, untyped.choices.pick(&bodies).copied().unwrap_or(0));
        untyped.scope = site.scope.iter().copied().collect();
        let nested = untyped.choices.chance(1, 5);
        let probed = site.graft(Term::seq(Term::fork(untyped.probe(nested)), site.term.clone()));
        if probed.size() <= size {
            program = probed;
        }
    }
    program
}

/// The positions of the small subterms that are not merely the glue of a `let`.
fn operands(program: &Term) -> Vec<usize> {
    let mut positions = Vec::new();
    for (position, node) in program.subterms().enumerate() {
        if node.as_let().is_none() && !matches!(node.view(), Expr::Lam(..)) {
            let mut next = position + 1;
            for child in node.children() {
                positions.extend((child.size() <= 12).then_some(next));
                next += child.size();
            }
        }
    }
    positions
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
