//! Parsers for the values of flags.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

/// One of `all`, by name. The help and the completions list them.
pub(super) fn one_of<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&one| name(one)))
        .try_map(move |text| all.iter().copied().find(|&one| name(one) == text).ok_or("unknown"))
}

/// A whole number, which may be grouped as `20_000` or `20,000`.
pub(super) fn number<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    let mut groups = text.split([',', '_']);
    let grouped =
        groups.next().is_some_and(|first| !first.is_empty()) && groups.all(|g| g.len() == 3);
    let digits = text.replace([',', '_'], "");
    if !grouped || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err("expected a whole number".into());
    }
    let number = digits.parse::<u64>().ok().and_then(|number| T::try_from(number).ok());
    number.ok_or_else(|| "this number is too large".into())
}

/// A [`number`] other than 0.
pub(super) fn positive<T: TryFrom<u64>>(text: &str) -> Result<T, String> {
    if number::<u64>(text)? == 0 { Err("expected at least 1".into()) } else { number(text) }
}

/// A time in seconds, such as `30` or `0.5`.
pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    // Beyond a century, adding it to the clock could overflow.
    let usable = |time: &Duration| time.as_secs() < 4_000_000_000;
    seconds.filter(usable).ok_or_else(|| "expected a number of seconds, such as 30 or 0.5".into())
}

/// `I/N`, with `I` from 1 to `N`.
pub(super) fn shard(text: &str) -> Result<(u64, u64), String> {
    let (index, of) = text.split_once('/').ok_or("expected I/N, such as 1/4")?;
    match (number(index)?, positive(of)?) {
        (index, of) if (1..=of).contains(&index) => Ok((index, of)),
        (_, of) => Err(format!("shards count from 1 to {of}")),
    }
}
