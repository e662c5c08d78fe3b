//! Which history comes at which index of a campaign.

use std::sync::OnceLock;

use crate::history::{Data, Features, History, Signature};

use super::{random, small};
use revcheck_harness::Choices;

/// The smallest history is a fork and a join.
const SMALLEST: usize = 2;

/// The number of sizes of small histories, from the smallest up.
const SIZES: usize = 8;

/// Each kind of data begins with this many small histories. After them, small and random ones take
/// turns, because a slow library has no time for all the small ones and some faults need more steps.
const OPENING: u64 = 32;

/// A prime that is larger than the number of small histories of any size. Stepping by it visits each
/// of them once, in an order in which neighbours differ a lot.
const STRIDE: u64 = 1_000_003;

/// The histories for one subject, each a function of a seed and an index.
///
/// The kinds of data take turns. For each kind the small histories come in order of size, with
/// random ones between them, and only random ones when the small ones have run out.
#[derive(Debug)]
pub struct Plan {
    features: Features,
    signatures: Vec<Signature>,
    kinds: Vec<Kind>,
    /// One round of turns, as places in `kinds`.
    round: Vec<usize>,
}

#[derive(Debug)]
struct Kind {
    data: Data,
    /// The small histories of each size, made when first needed, unless they are too many.
    small: [OnceLock<Option<Vec<History>>>; SIZES],
}

impl Plan {
    /// The plan for a subject that has these `features` and kinds of `data`. The `signatures` are
    /// its operations for [`Data::Own`].
    ///
    /// # Panics
    /// If `data` is empty, or has `own` while there are no signatures.
    pub fn new(data: &[Data], features: Features, signatures: &[Signature]) -> Self {
        assert!(!data.is_empty(), "a plan needs a kind of data");
        assert!(!(data.contains(&Data::Own) && signatures.is_empty()), "`own` needs operations");
        let kinds = data.iter().map(|&data| Kind { data, small: Default::default() }).collect();
        // A counter has fewer ways to go wrong, so it gets half as many turns.
        let again = (0..data.len()).filter(|&kind| data[kind] != Data::Counter);
        let round = (0..data.len()).chain(again).collect();
        Self { features, signatures: signatures.into(), kinds, round }
    }

    /// History number `index` of the campaign with this `seed`.
    pub fn history(&self, seed: u64, index: u64) -> History {
        let kind = self.round[(index % self.round.len() as u64) as usize];
        let (turn, kind) = (self.turns(kind, index), &self.kinds[kind]);
        if small_turns(turn + 1) > small_turns(turn) {
            let mut place = small_turns(turn);
            for all in self.sizes(kind) {
                let count = all.len() as u64;
                if place < count {
                    return all[((place * STRIDE + seed % count) % count) as usize].clone();
                }
                place -= count;
            }
        }
        random::generate(
            kind.data,
            self.features,
            &self.signatures,
            &mut Choices::seeded(seed, index),
        )
    }

    /// A random history, of any of the kinds of data.
    pub fn random(&self, choices: &mut Choices) -> History {
        let data = self.kinds[self.round[choices.below(self.round.len())]].data;
        random::generate(data, self.features, &self.signatures, choices)
    }

    /// For each kind of data, the size up to which every [small history](super#small-histories) is
    /// among the first `count` histories, whatever the seed. It is 0 if no size is complete.
    pub fn covered(&self, count: u64) -> Vec<(Data, usize)> {
        let covered = |(place, kind): (usize, &Kind)| {
            let mut left = small_turns(self.turns(place, count));
            let is_complete =
                |all: &&[History]| left.checked_sub(all.len() as u64).map(|it| left = it).is_some();
            let sizes = self.sizes(kind).take_while(is_complete).count();
            (kind.data, if sizes == 0 { 0 } else { SMALLEST + sizes - 1 })
        };
        self.kinds.iter().enumerate().map(covered).collect()
    }

    /// How many of the first `count` histories are of this `kind`.
    fn turns(&self, kind: usize, count: u64) -> u64 {
        let (rounds, rest) = (count / self.round.len() as u64, count % self.round.len() as u64);
        let among = |turns: &[usize]| turns.iter().filter(|&&it| it == kind).count() as u64;
        rounds * among(&self.round) + among(&self.round[..rest as usize])
    }

    /// The small histories of each size in turn, for as long as they are not too many.
    fn sizes<'p>(&'p self, kind: &'p Kind) -> impl Iterator<Item = &'p [History]> {
        kind.small.iter().zip(SMALLEST..).map_while(|(all, size)| {
            all.get_or_init(|| small::of_size(kind.data, self.features, &self.signatures, size))
                .as_deref()
        })
    }
}

/// How many of a kind's first `turns` are meant for small histories.
fn small_turns(turns: u64) -> u64 {
    turns.min(OPENING) + turns.saturating_sub(OPENING) / 2
}
