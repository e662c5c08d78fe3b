//! Variations on a program that the user gave as a seed.

use revcheck_semantics::{Expr, Name, Term};

use super::vocabulary::Vocabulary;
use crate::Choices;
use crate::terms::{Site, prune};

/// `seed` after a few random changes, none of which takes it past `size` nodes or frees a variable.
pub(super) fn variation(
    seed: &Term,
    vocabulary: &Vocabulary<'_>,
    choices: &mut Choices,
    size: usize,
) -> Term {
    let (mut program, mut changes) = (seed.clone(), choices.one_of([0, 1, 1, 2, 2, 3, 4, 6]));
    for _ in 0..8 * changes {
        let site = Site::at(&program, choices.below(program.size()));
        let changed = change(&site, vocabulary, choices).and_then(|new| site.plug(new));
        if let Some(changed) = changed.filter(|it| it.size() <= size && *it != program) {
            (program, changes) = (changed, changes - 1);
        }
        if changes == 0 {
            break;
        }
    }
    program
}

fn change(site: &Site<'_>, vocabulary: &Vocabulary<'_>, choices: &mut Choices) -> Option<Term> {
    let like = |is_like: &dyn Fn(&Term) -> bool, choices: &mut Choices| {
        let all: Vec<&Term> = site.whole.subterms().filter(|it| is_like(it)).collect();
        choices.pick(&all).map(|&it| it.clone())
    };
    let is_effect = |it: &Term| matches!(it.view(), Expr::Prim(..) | Expr::Set(..));
    match site.term.view() {
        _ if let Some((name, first, rest)) = site.term.as_let() => match choices.below(6) {
            0 => Some(prune(rest, name)),
            1 => {
                let (other, second, rest) = rest.as_let()?;
                let is_independent = !second.has_free(name) && !first.has_free(other);
                let inner = Term::let_in(name, first.clone(), rest.clone());
                is_independent.then(|| Term::let_in(other, second.clone(), inner))
            }
            2 | 3 => {
                let rest = Term::seq(like(&is_effect, choices)?, rest.clone());
                Some(Term::let_in(name, first.clone(), rest))
            }
            _ => {
                let rest = beside(like(&is_effect, choices)?, rest, choices)?;
                Some(Term::let_in(name, first.clone(), rest))
            }
        },
        Expr::Int(_) if choices.chance(1, 2) => like(&|it| it.as_int().is_some(), choices),
        Expr::Int(n) => Some(Term::int(n.wrapping_add(choices.one_of([1, -1])))),
        Expr::Bool(truth) => Some(Term::bool(!truth)),
        Expr::Var(_) if choices.chance(1, 3) => choices.pick(&site.scope).map(|&it| Term::var(it)),
        Expr::Prim(name, operands) if choices.chance(1, 2) => {
            let types = vocabulary.primitives.iter().find(|it| it.name() == name)?.operands();
            let alike = vocabulary.primitives.iter().filter(|it| it.operands() == types);
            let alike: Vec<Name> = alike.map(|it| it.name()).collect();
            Some(Term::prim(*choices.pick(&alike)?, operands.iter().cloned()))
        }
        Expr::Prim(..) | Expr::Set(..) => match choices.below(3) {
            0 => Some(Term::join(Term::fork(site.term.clone()))),
            1 => beside(like(&is_effect, choices)?, site.term, choices),
            _ => Some(Term::seq(like(&is_effect, choices)?, site.term.clone())),
        },
        _ => None,
    }
}

/// Runs `work` in a new revision, which is joined after the first statement of `rest` or after all.
fn beside(work: Term, rest: &Term, choices: &mut Choices) -> Option<Term> {
    let handle = (0..).map(Name::nth).find(|&name| rest.variables().all(|used| used != name))?;
    let join = Term::join(Term::var(handle));
    let joining = match rest.as_let().filter(|(name, ..)| *name != handle && choices.chance(1, 2)) {
        Some((name, first, rest)) => {
            Term::let_in(name, first.clone(), Term::seq(join, rest.clone()))
        }
        None => Term::seq(rest.clone(), join),
    };
    Some(Term::let_in(handle, Term::fork(work), joining))
}
