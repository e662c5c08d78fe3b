//! `Arbitrary` for quickcheck.

use quickcheck::{Arbitrary, Gen};

use super::{Program, Reachable, Sample, Scheduled, standard};
use crate::{Choices, Config};

fn generate<T: Sample>(source: &mut Gen) -> T {
    // quickcheck favours 0 and the extremes, so one number alone would often repeat a case.
    let [seed, index] = [(); 2]
        .map(|()| (0..4).fold(0, |mixed: u64, _| mixed.rotate_left(16) ^ u64::arbitrary(source)));
    let config = Config::new().with_size(source.size());
    T::generate(standard(), &config, &mut Choices::seeded(seed, index))
}

macro_rules! arbitrary {
    ($($sample:ty),*) => {$(
        impl Arbitrary for $sample {
            fn arbitrary(source: &mut Gen) -> Self {
                generate(source)
            }

            fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
                self.simpler()
            }
        }
    )*};
}

arbitrary!(Program, Scheduled, Reachable);
