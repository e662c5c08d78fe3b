//! Which history comes at which index of a campaign.

use std::sync::OnceLock;

use crate::history::{Data, Features, History, Signature};

use super::random;
use super::small::{self, Family};
use revcheck_harness::Choices;

/// The number of sizes of small histories, from the smallest up.
const SIZES: usize = 8;

/// Each kind of data begins with this many small histories. After them, small and random ones take
/// turns, because a slow library has no time for all the small ones and some faults need more steps.
const OPENING: u64 = 16;

/// The pairs begin after this many histories, so that even a very short run has some of the others.
const PAIRS_FROM: u64 = 64;

/// Until they have run out, the pairs get this many indices for each that is left to the others.
/// Through an adapter, a pair costs a small part of what a random history does.
const PAIRS_IN_A_ROW: u64 = 2;

/// The turns with a series are this number times a square above 1. It is even, as the random turns are.
const SERIES_GAP: u64 = 10;

/// A prime that is larger than the number of small histories of any size. Stepping by it visits each
/// of them once, in an order in which neighbours differ a lot.
const STRIDE: u64 = 1_000_003;

/// The histories for one subject, each a function of a seed and an index.
///
/// The kinds of data take turns. For each kind the small histories come in order of size, with
/// random ones between them, and only random ones when the small ones have run out. Every pair of
/// concurrent edits is put in among the first, so that even a slow subject gets them all.
#[derive(Debug)]
pub struct Plan {
    features: Features,
    signatures: Vec<Signature>,
    kinds: Vec<Kind>,
    /// One round of turns, as places in `kinds`.
    round: Vec<usize>,
    /// The pairs of every kind, made when first needed.
    pairs: OnceLock<Vec<History>>,
    has_series: bool,
}

#[derive(Debug)]
struct Kind {
    data: Data,
    /// The small histories of each family and size, made when first needed, unless they are too many.
    small: [[OnceLock<Option<Vec<History>>>; SIZES]; 2],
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
        let again = (0..data.len()).filter(|&kind| data[kind].kind().about().has_places);
        let round = (0..data.len()).chain(again).collect();
        let signatures = signatures.into();
        Self { features, signatures, kinds, round, pairs: OnceLock::new(), has_series: false }
    }

    /// The same, but a few histories have a step that makes an edit hundreds of times.
    pub(crate) fn with_series(self) -> Self {
        Self { has_series: true, ..self }
    }

    /// History number `index` of the campaign with this `seed`.
    pub fn history(&self, seed: u64, index: u64) -> History {
        let pairs = self.pairs_among(index);
        if self.pairs_among(index + 1) > pairs {
            return scattered(self.pairs(), pairs, seed);
        }
        let kind = self.round[((index - pairs) % self.round.len() as u64) as usize];
        let turn = self.turns(kind, index);
        let kind = &self.kinds[kind];
        for family in [Family::Plain, Family::Mixed] {
            let mut place = self.small_turns(family, turn);
            if self.small_turns(family, turn + 1) == place {
                continue;
            }
            for all in self.sizes(kind, family) {
                let count = all.len() as u64;
                if place < count {
                    return scattered(all, place, seed);
                }
                place -= count;
            }
        }
        // A series is costly, so the gaps between those histories grow.
        let root = (turn / SERIES_GAP).isqrt();
        let has_series = self.has_series && root > 1 && turn == SERIES_GAP * root * root;
        let choices = &mut Choices::seeded(seed, index);
        random::generate(kind.data, self.features, &self.signatures, has_series, choices)
    }

    /// A random history, of any of the kinds of data.
    pub fn random(&self, choices: &mut Choices) -> History {
        let data = self.kinds[self.round[choices.below(self.round.len())]].data;
        random::generate(data, self.features, &self.signatures, false, choices)
    }

    /// Whether every pair is among the first `count` histories.
    pub(crate) fn has_all_pairs(&self, count: u64) -> bool {
        self.pairs_among(count) == self.pairs().len() as u64
    }

    /// For each kind of data, the size up to which every small history of operations, forks and
    /// joins is among the first `count` histories, whatever the seed. It is 0 if no size is complete.
    pub fn covered(&self, count: u64) -> Vec<(Data, usize)> {
        self.covered_of(Family::Plain, count)
    }

    /// The same for the small histories that mix in other steps, if the features allow any.
    pub(crate) fn covered_mixed(&self, count: u64) -> Vec<(Data, usize)> {
        if small::has_mixed(self.features) {
            self.covered_of(Family::Mixed, count)
        } else {
            Vec::new()
        }
    }

    fn covered_of(&self, family: Family, count: u64) -> Vec<(Data, usize)> {
        let covered = |(place, kind): (usize, &Kind)| {
            let mut left = self.small_turns(family, self.turns(place, count));
            let mut sizes = self.sizes(kind, family);
            let mut complete = 0;
            // A size is made only if some of its histories may have been run.
            while left > 0
                && let Some(rest) = sizes.next().and_then(|all| left.checked_sub(all.len() as u64))
            {
                left = rest;
                complete += 1;
            }
            (kind.data, if complete == 0 { 0 } else { family.smallest() + complete - 1 })
        };
        self.kinds.iter().enumerate().map(covered).collect()
    }

    fn pairs(&self) -> &[History] {
        self.pairs.get_or_init(|| {
            let kinds = self.kinds.iter();
            let all = kinds.filter_map(|it| small::pairs(it.data, self.features, &self.signatures));
            all.flatten().collect()
        })
    }

    /// How many of the first `count` histories are pairs.
    fn pairs_among(&self, count: u64) -> u64 {
        let later = count.saturating_sub(PAIRS_FROM);
        (later - later.div_ceil(PAIRS_IN_A_ROW + 1)).min(self.pairs().len() as u64)
    }

    /// How many of the first `count` histories, the pairs aside, are of this `kind`.
    fn turns(&self, kind: usize, count: u64) -> u64 {
        let count = count - self.pairs_among(count);
        let rounds = count / self.round.len() as u64;
        let rest = count % self.round.len() as u64;
        let among = |turns: &[usize]| turns.iter().filter(|&&it| it == kind).count() as u64;
        rounds * among(&self.round) + among(&self.round[..rest as usize])
    }

    /// The small histories of each size in turn, for as long as they are not too many.
    fn sizes<'p>(&'p self, kind: &'p Kind, family: Family) -> impl Iterator<Item = &'p [History]> {
        kind.small[family as usize].iter().zip(family.smallest()..).map_while(move |(all, size)| {
            all.get_or_init(|| {
                small::of_size(family, kind.data, self.features, &self.signatures, size)
            })
            .as_deref()
        })
    }

    /// How many of a kind's first `turns` are meant for the small histories of `family`. After the
    /// opening that is every second turn, and the two families share those.
    fn small_turns(&self, family: Family, turns: u64) -> u64 {
        let later = turns.saturating_sub(OPENING) / 2;
        let mixed = if small::has_mixed(self.features) { later / 2 } else { 0 };
        match family {
            Family::Plain => turns.min(OPENING) + later - mixed,
            Family::Mixed => mixed,
        }
    }
}

/// The history at this `place`, in an order of `all` that depends on the `seed`.
fn scattered(all: &[History], place: u64, seed: u64) -> History {
    let count = all.len() as u64;
    all[((place * STRIDE + seed % count) % count) as usize].clone()
}
