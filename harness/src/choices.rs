//! The source of every decision that a generator or a scheduler makes.

use rand::{RngCore, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The bytes that most statements need at most.
const FRAME: usize = 8;

/// A stream of decisions, drawn from a seed or read from a fuzzer's bytes.
///
/// Generators put their simplest option first, and a stream that has run out always answers 0,
/// so short input gives small cases and empty input gives a leaf.
///
/// ```
/// use revcheck_harness::Choices;
///
/// let mut choices = Choices::from_bytes(&[128]);
/// assert_eq!(choices.below(5), 2);
/// assert!(choices.is_exhausted());
/// assert_eq!(choices.below(5), 0);
/// ```
#[derive(Clone, Debug)]
pub struct Choices(Source);

#[derive(Clone, Debug)]
enum Source {
    Seeded(Box<ChaCha8Rng>),
    Bytes { bytes: Box<[u8]>, read: usize },
}

impl Choices {
    /// The endless stream of case number `index` in the campaign with this `seed`.
    pub fn seeded(seed: u64, index: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        let mut rng = ChaCha8Rng::from_seed(key);
        rng.set_stream(index);
        Choices(Source::Seeded(Box::new(rng)))
    }

    /// Decisions read from `bytes`: one byte for a choice among up to 256 options, so that a
    /// fuzzer's change to one byte changes one decision. A byte is scaled to the number of options,
    /// so it keeps most of its meaning when an earlier change adds an option or shifts a weight.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        Choices(Source::Bytes { bytes: bytes.into(), read: 0 })
    }

    /// Whether the bytes have run out. A seeded stream never does.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        match &self.0 {
            Source::Seeded(_) => false,
            Source::Bytes { bytes, read } => *read >= bytes.len(),
        }
    }

    /// The number of the case in its campaign, or `None` for a fuzzer's bytes.
    #[doc(hidden)]
    pub fn index(&self) -> Option<u64> {
        if let Source::Seeded(rng) = &self.0 { Some(rng.get_stream()) } else { None }
    }

    /// How many bytes have been read, or `None` for a seeded stream.
    #[doc(hidden)]
    pub fn bytes_read(&self) -> Option<usize> {
        if let Source::Bytes { read, .. } = self.0 { Some(read) } else { None }
    }

    /// Skips to the next frame of a fuzzer's bytes. Each statement begins one, so a change that
    /// makes it read a byte more or fewer leaves the later ones their own bytes.
    #[doc(hidden)]
    pub fn next_frame(&mut self) {
        if let Source::Bytes { bytes, read } = &mut self.0 {
            *read = read.next_multiple_of(FRAME).min(bytes.len());
        }
    }

    /// A number below `bound`. With a bound of 0 or 1 the answer is 0 and nothing is consumed.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        if bound <= 1 {
            return 0;
        }
        let bound = bound as u64;
        let number = match &mut self.0 {
            Source::Seeded(rng) if bound <= 1 << 16 => (u64::from(rng.next_u32()) * bound) >> 32,
            Source::Seeded(rng) => ((u128::from(rng.next_u64()) * u128::from(bound)) >> 64) as u64,
            Source::Bytes { bytes, read } => {
                let wanted = (bound - 1).ilog2() as usize / 8 + 1;
                let taken = &bytes[*read..bytes.len().min(*read + wanted)];
                *read += taken.len();
                let fraction = taken.iter().rfold(0, |low, &byte| low >> 8 | u64::from(byte) << 56);
                ((u128::from(fraction) * u128::from(bound)) >> 64) as u64
            }
        };
        number as usize
    }

    /// A number from `low` to `high`, both included; `low` if `high` is below it.
    #[inline]
    pub fn between(&mut self, low: usize, high: usize) -> usize {
        low + self.below(high.saturating_sub(low).saturating_add(1))
    }

    /// True `times` times in `out_of`. A stream that has run out says false, unless the event is
    /// certain.
    #[inline]
    pub fn chance(&mut self, times: usize, out_of: usize) -> bool {
        times >= out_of || (times > 0 && self.below(out_of) >= out_of - times)
    }

    /// One of `options`, or `None` if there is none.
    pub fn pick<'a, T>(&mut self, options: &'a [T]) -> Option<&'a T> {
        options.get(self.below(options.len()))
    }

    /// One of a fixed list of options.
    #[doc(hidden)]
    pub fn one_of<T: Copy, const N: usize>(&mut self, options: [T; N]) -> T {
        options[self.below(N)]
    }

    /// One of `options`, in proportion to its weight; the first if every weight is 0.
    #[doc(hidden)]
    pub fn weighted<T: Copy>(&mut self, options: &[(usize, T)]) -> T {
        let mut ticket = self.below(options.iter().map(|(weight, _)| weight).sum());
        for &(weight, option) in options {
            if ticket < weight {
                return option;
            }
            ticket -= weight;
        }
        options[0].1
    }

    /// A weight for one case, around `usual`: sometimes 0 and sometimes far more. Leaving some
    /// features out and overdoing others reaches corners that an even mix dilutes (swarm testing).
    /// A fuzzer gets the usual weight: it steers each decision itself, and a change here would move
    /// them all.
    #[doc(hidden)]
    pub fn swarm(&mut self, usual: usize) -> usize {
        match self.0 {
            Source::Seeded(_) => usual * self.one_of([1, 1, 1, 1, 0, 0, 2, 4]),
            Source::Bytes { .. } => usual,
        }
    }

    /// Puts `items` in any order. A stream that has run out leaves them as they are.
    #[doc(hidden)]
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for first in 0..items.len() {
            items.swap(first, first + self.below(items.len() - first));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn draws(mut choices: Choices) -> Vec<usize> {
        (0..8).map(|_| choices.below(1000)).collect()
    }

    #[test]
    fn a_stream_depends_on_seed_and_index_alone() {
        assert_eq!(draws(Choices::seeded(1, 2)), draws(Choices::seeded(1, 2)));
        assert_ne!(draws(Choices::seeded(1, 2)), draws(Choices::seeded(1, 3)));
        assert_ne!(draws(Choices::seeded(1, 2)), draws(Choices::seeded(2, 2)));
        assert_ne!(draws(Choices::seeded(1, 2)), draws(Choices::seeded(2, 1)));
    }

    #[test]
    fn a_choice_takes_as_many_bytes_as_its_bound_needs() {
        let mut choices = Choices::from_bytes(&[255, 64, 128, 9]);
        assert_eq!(choices.below(1), 0);
        assert_eq!(choices.below(256), 255);
        assert_eq!(choices.below(1000), 251);
        assert_eq!(choices.below(1 << 24), 9 << 16);
        assert!(choices.is_exhausted());
    }

    #[test]
    fn exhausted_input_takes_the_first_option() {
        let mut choices = Choices::from_bytes(&[]);
        assert_eq!(choices.between(3, 9), 3);
        assert!(!choices.chance(9, 10));
        assert_eq!(choices.weighted(&[(0, 'a'), (1, 'b'), (50, 'c')]), 'b');
        assert_eq!(choices.pick::<u8>(&[]), None);
    }

    #[test]
    fn options_come_in_proportion_to_their_weights() {
        let mut choices = Choices::seeded(1, 0);
        let mut counts = [0_usize; 3];
        for _ in 0..4000 {
            counts[choices.weighted(&[(1, 0), (0, 1), (3, 2)])] += 1;
        }
        assert_eq!(counts[1], 0);
        assert!(counts[0].abs_diff(1000) < 120, "{counts:?}");
    }
}
