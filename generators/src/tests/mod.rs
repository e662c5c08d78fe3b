//! Tests of the crate through its public interface.

mod contracts;

use revcheck_semantics::{Case, Semantics};

use crate::{Choices, Config, generate_case};

/// The cases of the campaign with seed 1.
fn cases<'a>(semantics: &'a Semantics, config: &'a Config) -> impl Iterator<Item = Case> + 'a {
    (0..).map(|index| generate_case(semantics, config, &mut Choices::seeded(1, index)))
}
