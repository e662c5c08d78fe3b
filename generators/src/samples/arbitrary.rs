//! `Arbitrary` for fuzzers.

use arbitrary::{Arbitrary, Result, Unstructured};

use super::{AnyHistory, Program, Reachable, Sample, Scheduled, standard};
use crate::{Choices, Config};

/// Takes only the bytes that it needs, and leaves the rest for whatever is made next.
fn generate<T: Sample>(input: &mut Unstructured<'_>) -> Result<T> {
    let mut choices = Choices::from_bytes(input.peek_bytes(input.len()).unwrap_or_default());
    let sample = T::generate(standard(), &Config::new(), &mut choices);
    input.bytes(choices.bytes_read().unwrap_or(0))?;
    Ok(sample)
}

macro_rules! arbitrary {
    ($($sample:ty),*) => {$(
        impl Arbitrary<'_> for $sample {
            fn arbitrary(input: &mut Unstructured<'_>) -> Result<Self> {
                generate(input)
            }
        }
    )*};
}

arbitrary!(Program, Scheduled, Reachable, AnyHistory);
