//! Users' text: decoding a file, pointing at a mistake in it, and showing a part of it safely.

mod abbreviate;
mod decode;
mod diagnostic;
mod excerpt;
mod safe;

pub use abbreviate::abbreviate;
pub use decode::{DecodeError, decode};
pub use diagnostic::{Diagnostic, SyntaxError, Warning};
pub use excerpt::{harmless, line_and_column, quoted};
pub use safe::{defused, is_unprintable, printable};

/// The largest file, and the longest text, in bytes.
pub const MAX_BYTES: usize = 16 << 20;
