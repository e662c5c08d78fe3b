//! Serves a Rust library over the adapter protocol, so that it can be tested in a process of its
//! own.

use std::io::{self, BufRead, Write};
use std::sync::Arc;

use super::interpreter::evaluate;
use super::library::Library;
use super::protocol::Request;

/// Acts as the adapter of `library`: greets, and answers requests until `input` ends.
///
/// Out of process, `revcheck conform` also survives a library that aborts, and can test the first
/// operations of a process. [`Library`] has an example.
///
/// # Errors
/// If a stream fails, or a line is neither blank nor a request.
pub fn serve(library: impl Library, input: impl BufRead, mut output: impl Write) -> io::Result<()> {
    let mut say = |line: String| {
        output.write_all((line + "\n").as_bytes())?;
        output.flush()
    };
    let library = Arc::new(library);
    say(library.greeting().to_line())?;
    for (line, number) in input.lines().zip(1_u64..) {
        let placed = |kind, cause| io::Error::new(kind, format!("input line {number}: {cause}"));
        let line = line.map_err(|error| placed(error.kind(), error.to_string()))?;
        let line = line.trim_start_matches('\u{feff}');
        if !line.trim().is_empty() {
            // The parser sees one line at a time, so its own count of lines would mislead.
            let cause = |error: String| error.replace(" at line 1 column ", " at column ");
            let request = Request::parse(line)
                .map_err(|error| placed(io::ErrorKind::InvalidData, cause(error.to_string())))?;
            say(evaluate(&library, request.program()).to_line(request.id()))?;
        }
    }
    Ok(())
}
