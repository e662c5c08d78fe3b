//! The generators of programs. Each stays within the number of nodes that it is given.

mod fork_join;
mod operands;
mod spliced;
mod stretched;
mod typed;
mod types;
pub(crate) mod untyped;
pub(crate) mod vocabulary;

use revcheck_semantics::{Semantics, Term};

use crate::{Choices, Config, Generator};
use vocabulary::Vocabulary;

/// A program from one of the configured generators.
///
/// [`Generator::States`] makes none, so if it is the only one, all the others stand in.
pub fn generate_program(semantics: &Semantics, config: &Config, choices: &mut Choices) -> Term {
    let generator = config.pick_generator(choices, |generator| generator != Generator::States);
    program_by(generator, semantics, config, choices)
}

pub(crate) fn program_by(
    generator: Generator,
    semantics: &Semantics,
    config: &Config,
    choices: &mut Choices,
) -> Term {
    let size = config.pick_size(choices, generator);
    let vocabulary = &Vocabulary::new(semantics, config, choices);
    let program = match generator {
        Generator::Untyped | Generator::States => untyped::program(vocabulary, choices, size),
        Generator::Typed => typed::program(vocabulary, choices, size),
        Generator::ForkJoin => fork_join::program(vocabulary, choices, size),
        Generator::Spliced => spliced::program(vocabulary, choices, size),
        Generator::Operands => operands::program(vocabulary, choices, size),
        Generator::Stretched => stretched::program(vocabulary, choices, size),
    };
    if config.has_location_literals() { spliced::with_locations(program, choices) } else { program }
}
