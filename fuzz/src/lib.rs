//! What the fuzz targets share.

pub mod targets;
pub mod tuning;
pub mod variables;

use revcheck::generators::Choices;

/// The most bytes that one mutation adds: enough for a program and two schedules.
const TAIL: usize = 600;

/// libFuzzer's own mutations, and now and then new decisions from some point on.
///
/// Left alone, libFuzzer keeps inputs short for as long as they reach new code, which here is many
/// minutes, and a short input leaves no bytes for the schedules.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    let mut choices = Choices::seeded(seed.into(), 0);
    if !choices.chance(1, 3) {
        return libfuzzer_sys::fuzzer_mutate(data, size, max_size);
    }
    let kept = choices.between(0, size.min(max_size));
    let end = max_size.min(kept + choices.between(1, TAIL));
    data[kept..end].fill_with(|| choices.below(256) as u8);
    end
}

/// The whole of a target whose bytes choose a case for `$check`.
///
/// After a crash `cargo fuzz` shows the input's `Debug` form, so that form is the failure file.
#[macro_export]
macro_rules! case_target {
    ($check:expr) => {
        use libfuzzer_sys::arbitrary::{Arbitrary, Result, Unstructured};

        static CHECK: std::sync::LazyLock<revcheck::Check> = std::sync::LazyLock::new($check);

        struct Input<'a>(&'a [u8]);

        impl<'a> Arbitrary<'a> for Input<'a> {
            fn arbitrary(bytes: &mut Unstructured<'a>) -> Result<Self> {
                bytes.bytes(bytes.len()).map(Self)
            }
        }

        impl std::fmt::Debug for Input<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match CHECK.judge_bytes(self.0) {
                    Ok(Some(failure)) => f.write_str(&failure.to_file_text()),
                    Ok(None) => f.write_str("a case on which every oracle holds"),
                    Err(error) => write!(f, "{error}"),
                }
            }
        }

        libfuzzer_sys::fuzz_target!(init: $crate::tuning::set_default_flags(), |input: Input<'_>| {
            $crate::variables::remembered(input.0, || CHECK.fuzz(input.0))
        });
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
            $crate::mutate(data, size, max_size, seed)
        });
    };
}
