//! The generators of programs. Each built-in one stays within the number of nodes that it is given.

pub(crate) mod data;
mod fork_join;
mod operands;
mod scenes;
mod spliced;
mod stretched;
mod typed;
mod types;
pub(crate) mod untyped;
mod variations;
pub(crate) mod vocabulary;

use revcheck_semantics::{Semantics, Term};

use crate::{Choices, Config, Generator};
pub(crate) use scenes::smallest::Smallest;
use vocabulary::Vocabulary;

/// Of every so many cases of a campaign, one is kept for the next of the smallest scenes, and one
/// for the next seed program, for as long as any is left.
const TURN: u64 = 8;
/// From this case on, every other one is a scene if the calculus is changed but declares no addition.
/// The other generators find most mistakes in the paper's rules sooner, so they go first.
const LATE: u64 = 1_000;

/// A program from one of the configured generators.
///
/// [`Generator::States`] makes none, so if it is the only one, all the others stand in.
pub fn generate_program(semantics: &Semantics, config: &Config, choices: &mut Choices) -> Term {
    listed_program(semantics, config, choices).unwrap_or_else(|| {
        let generator = config.pick_generator(semantics, choices, |it| it != Generator::States);
        program_by(generator, semantics, config, choices)
    })
}

/// The program that the number of this case stands for, if it is kept for one.
pub(crate) fn listed_program(
    semantics: &Semantics,
    config: &Config,
    choices: &mut Choices,
) -> Option<Term> {
    let (number, turn) = choices.index().map(|index| (index / TURN, index % TURN))?;
    let has_scenes = config.uses(semantics, Generator::Scenes);
    match turn {
        3 if config.uses(semantics, Generator::Own) => {
            config.seed_programs().get(usize::try_from(number).ok()?).cloned()
        }
        _ if has_scenes && !config.mixes_in_scenes(semantics) => {
            let is_due = number >= LATE / TURN && turn % 2 == 0;
            is_due.then(|| program_by(Generator::Scenes, semantics, config, choices))
        }
        7 if has_scenes && !config.has_location_literals() => {
            let scene = Smallest::new(&Vocabulary::whole(semantics, config, choices)).nth(number);
            scene.filter(|scene| scene.size() <= config.size())
        }
        _ => None,
    }
}

pub(crate) fn program_by(
    generator: Generator,
    semantics: &Semantics,
    config: &Config,
    choices: &mut Choices,
) -> Term {
    let size = config.pick_size(choices, generator);
    let vocabulary = &match generator {
        Generator::Scenes | Generator::Own => Vocabulary::whole(semantics, config, choices),
        _ => Vocabulary::new(semantics, config, choices),
    };
    let program = match generator {
        Generator::Untyped | Generator::States => untyped::program(vocabulary, choices, size),
        Generator::Typed => typed::program(vocabulary, choices, size),
        Generator::ForkJoin => fork_join::program(vocabulary, choices, size),
        Generator::Spliced => spliced::program(vocabulary, choices, size),
        Generator::Operands => operands::program(vocabulary, choices, size),
        Generator::Stretched => stretched::program(vocabulary, choices, size),
        Generator::Scenes => scenes::program(vocabulary, choices, config.size()),
        Generator::Own => own_program(vocabulary, config, choices),
    };
    if config.has_location_literals() { spliced::with_locations(program, choices) } else { program }
}

/// A program from one of the user's generators, or a variation on one of their seed programs.
fn own_program(vocabulary: &Vocabulary<'_>, config: &Config, choices: &mut Choices) -> Term {
    let (generators, seeds) = (config.own_generators(), config.seed_programs());
    if let Some(own) = generators.get(choices.below(generators.len() + seeds.len().min(1))) {
        return own.generate(choices, config.size());
    }
    let seed = &seeds[choices.below(seeds.len())];
    // A seed that is larger than the configured size still has room to vary.
    variations::variation(seed, vocabulary, choices, config.size().max(seed.size() * 5 / 4))
}

/// Whether `index` falls among the next `count` numbers. If not, it moves past them.
pub(crate) fn claims(index: &mut u64, count: u64) -> bool {
    let within = *index < count;
    if !within {
        *index -= count;
    }
    within
}
