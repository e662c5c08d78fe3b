//! What tells one fault from another.

use revcheck_generators::conformance::{Feature, Features, Stress};

use super::area::Area;
use super::model::Program;
use super::profile::Traits;
use super::trial::Symptom;

/// What a failure takes besides its program.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Needs {
    Nothing,
    History,
    Luck,
    Size(Area),
}

/// What a shrunk failure comes down to. We cannot see causes, so this stands in for one.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Signature {
    pub(super) symptom: Symptom,
    pub(super) needs: Needs,
    pub(super) features: Features,
    pub(super) traits: Traits,
}

impl Signature {
    /// Whether `program` does all that this failure takes.
    pub(super) fn covers(&self, program: &Program) -> bool {
        self.features.is_subset(program.features)
            && self.traits.is_subset(program.traits)
            && (program.is_large() || !matches!(self.needs, Needs::Size(_)))
    }

    /// Whether two shrunk failures are likely to have one cause.
    pub(super) fn resembles(&self, other: &Signature) -> bool {
        if self.symptom != other.symptom || self.needs != other.needs {
            return false;
        }
        let nested = (self.traits.is_subset(other.traits) || other.traits.is_subset(self.traits))
            && self.traits.conflicts() == other.traits.conflicts();
        // One error message from several isolation types points at code that they share.
        let untyped = |signature: &Signature| {
            let typed =
                |feature| matches!(feature, Feature::Cumulative | Feature::Max | Feature::Min);
            let merges = |feature| if typed(feature) { Feature::Cumulative } else { feature };
            signature.features.iter().map(merges).collect::<Features>()
        };
        let worded = matches!(&self.symptom, Symptom::Error(words) if !words.is_empty());
        let same_features =
            self.features == other.features || (worded && untyped(self) == untyped(other));
        // Shrinking drops the joins that a failure does not need, where `unjoined` allows it.
        let but_for_joins = |signature: &Signature| {
            (signature.features.with(Feature::Unjoined), signature.traits.with(Traits::JOIN))
        };
        self.needs != Needs::Nothing
            || (same_features && nested)
            || but_for_joins(self) == but_for_joins(other)
    }

    /// The row of the table that such a failure belongs in.
    pub(super) fn area(&self) -> Area {
        let features: Vec<_> = self.features.iter().collect();
        match (self.needs, &features[..]) {
            (Needs::Size(area), _) => area,
            (Needs::Luck, _) => Area::Stress(Stress::Overlap),
            (Needs::History, _) => Area::LongLived,
            (Needs::Nothing, &[feature]) => Area::Feature(feature),
            (Needs::Nothing, [_, ..]) => Area::Mixed,
            _ if Traits::FORK.is_subset(self.traits) => Area::ForkJoin,
            _ if Traits::NEW.is_subset(self.traits) => Area::Locations,
            _ => Area::Functions,
        }
    }
}
