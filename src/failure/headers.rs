//! The headers of a failure file that choose a semantics.

use revcheck_harness::document::{Document, Header};
use revcheck_harness::input::Input;
use revcheck_semantics::Settings;

use crate::Error;
use crate::extensions::Extension;
use crate::variant::Variant;

/// Whether `key` names one of the settings.
pub(crate) fn is_setting(key: &str) -> bool {
    Settings::default().pairs().any(|(setting, _)| setting == key)
}

/// The first line of a plain program that looks as if it chose a semantics.
pub(crate) fn stray_setting(input: &Input) -> Option<Header> {
    Header::anywhere_in(input)
        .find(|header| ["extension", "mutant"].contains(&&*header.key) || is_setting(&header.key))
}

/// Adds a header for each setting.
pub(crate) fn push_settings(document: &mut Document, settings: Settings) {
    settings.pairs().for_each(|(key, value)| document.push(key, value));
}

/// Whether `conform` wrote `document`, so that it replays through an adapter.
pub(crate) fn is_of_a_library(document: &Document) -> Result<bool, Error> {
    Ok(document.require("oracle")?.value == super::CONFORM)
}

/// The settings that the headers give, and the defaults for the rest.
pub(crate) fn settings(document: &Document) -> Result<Settings, Error> {
    let mut settings = Settings::default();
    for (key, _) in Settings::default().pairs() {
        if let Some(header) = document.get(key)? {
            settings.set(key, &header.value).map_err(|e| header.error(e))?;
        }
    }
    Ok(settings)
}

/// The extension that the headers name, if any.
pub(crate) fn extension(document: &Document) -> Result<Option<Extension>, Error> {
    let parse = |header: &Header| header.value.parse().map_err(|e: Error| header.error(e));
    document.get("extension")?.map(parse).transpose()
}

/// Refuses a file that was written under another calculus than `variant`. Under the wrong rules its
/// case would simply pass.
pub(crate) fn expect_calculus(document: &Document, variant: &Variant) -> Result<(), Error> {
    if let Some(needed) = extension(document)?.filter(|&it| variant.extension() != Some(it)) {
        let advice = format!("add `--extension {}`, or use `replay`", needed.name());
        return Err(document.require("extension")?.error(advice));
    }
    let Some(header) = document.get("calculus")? else { return Ok(()) };
    let marks = variant.marks();
    if header.value.split_whitespace().all(|word| marks.iter().any(|mark| mark == word)) {
        return Ok(());
    }
    Err(header.error(
        "this is a failure of another calculus; use the command line or the test that found \
         it, or delete this line to go by these rules",
    ))
}
