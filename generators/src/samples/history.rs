//! Histories as samples.

use std::fmt;
use std::sync::Arc;

use revcheck_semantics::Semantics;
use revcheck_semantics::history::{Data, Features, History};

use super::Sample;
use crate::{Choices, Config};
use revcheck_laws::released::histories::{Plan, candidates};

/// A random history on a map, a list, a text or a counter, which needs no feature of its subject.
/// `Debug` prints its text.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct AnyHistory(History);

impl AnyHistory {
    /// The history.
    pub fn history(&self) -> &History {
        &self.0
    }
}

impl fmt::Debug for AnyHistory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl Sample for AnyHistory {
    fn generate(_: &Arc<Semantics>, _: &Config, choices: &mut Choices) -> Self {
        let data = [Data::Map, Data::List, Data::Text, Data::Counter];
        Self(Plan::new(&data, Features::default(), &[]).random(choices))
    }

    fn simpler(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(candidates(&self.0).map(Self))
    }
}
