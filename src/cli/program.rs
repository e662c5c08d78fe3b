//! Reading the program that a command is given.

use std::path::Path;

use revcheck_semantics::{Name, Term};

use super::Console;
use crate::Error;
use crate::extensions::Extension;
use crate::failure::Document;
use crate::failure::headers;
use crate::input::Input;
use crate::variant::Variant;

/// The program in `path`, with its name for reports. Warnings go to the console.
pub(super) fn read(
    path: &Path,
    variant: &Variant,
    console: &Console,
) -> Result<(String, Term), Error> {
    let input = Input::read(path)?;
    let program = parse(&input, variant, console)?;
    Ok((input.name, program))
}

/// The program in `input`. A failure file is an ordinary program here, under the flags given.
pub(super) fn parse(input: &Input, variant: &Variant, console: &Console) -> Result<Term, Error> {
    if let Some(document) = Document::read(input)? {
        headers::expect_calculus(&document, variant)?;
        if let Some(state) = document.get("state")? {
            return Err(
                state.error("this failure begins at a state, not a program; `replay` runs it")
            );
        }
        let mutant = document.get("mutant")?.map(|header| header.value.as_str());
        if headers::settings(&document)? != variant.settings() || mutant != variant.mutant() {
            let name = &input.name;
            console.warn(format!("{name} was saved under other settings; `replay` follows them"));
        }
    } else if let Some(header) = headers::stray_setting(input) {
        let flag = format!("--{} {}", header.key, header.value.escape_debug());
        console.warn(header.error(format!("in a program this is only a comment; use `{flag}`")));
    }
    let parsed = crate::failure::parse(input, variant.semantics())?;
    for warning in parsed.warnings() {
        let word = input.text.get(warning.span()).unwrap_or_default();
        if let Some(extension) = missing_extension(word, parsed.program(), variant) {
            let place = format!("{}:{}:{}", input.name, warning.line(), warning.column());
            console.warn(format!(
                "{place}: `{word}` is an unbound variable; for the primitive, add `--extension {}`",
                extension.name()
            ));
        } else {
            let text = warning.render(&input.name, &input.text, console.colours_notes());
            console.styled_note(text.trim_end());
        }
    }
    Ok(parsed.program().clone())
}

/// The extension that was not asked for and has the keyword `word`, if `program` leaves it unbound.
fn missing_extension(word: &str, program: &Term, variant: &Variant) -> Option<Extension> {
    let is_meant = |keyword: Name| keyword.as_str() == word && program.has_free(keyword);
    let mut others = Extension::ALL.iter().copied().filter(|&it| variant.extension() != Some(it));
    others.find(|extension| extension.keywords().into_iter().any(is_meant))
}
