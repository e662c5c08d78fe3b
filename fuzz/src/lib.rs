//! What the fuzz targets share.

pub mod targets;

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

        libfuzzer_sys::fuzz_target!(|input: Input<'_>| CHECK.fuzz(input.0));
    };
}
