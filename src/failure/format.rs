//! Writes a case's recipe (its start, schedules and renaming) as the headers of a failure file, and
//! reads it back. docs/formats.md describes the headers.

use std::collections::BTreeMap;

use revcheck_semantics::syntax::{self, MAX_IDENTIFIER};
use revcheck_semantics::{
    Fresh, Lid, Move, Recipe, Renaming, Rid, Rule, Schedule, Semantics, Start,
};

use super::headers;
use crate::Error;
use crate::input::Input;
use revcheck_harness::document::{Document, Header};

const MOVES_A_LINE: usize = 6;

pub(super) fn write_recipe(document: &mut Document, recipe: &Recipe) {
    if let Start::State(state) = &recipe.start {
        document.push("state", state);
    }
    for (schedule, number) in recipe.schedules.iter().zip(1..) {
        let key = format!("schedule-{number}");
        if schedule.is_empty() {
            document.push(&key, "");
        }
        for line in schedule.chunks(MOVES_A_LINE) {
            document.push(&key, line.iter().map(Move::to_string).collect::<Vec<_>>().join(", "));
        }
    }
    if !recipe.renaming.is_identity() {
        document.push("renaming", &recipe.renaming);
    }
}

pub(crate) fn read_recipe(
    document: &Document,
    input: &Input,
    semantics: &Semantics,
) -> Result<Recipe, Error> {
    document.expect_only(|key| {
        ["calculus", "extension", "mutant", "state", "renaming"].contains(&key)
            || headers::is_setting(key)
            || schedule_number(key).is_some()
    })?;
    let start = match document.get("state")? {
        Some(header) => Start::State(
            syntax::parse_state(&header.value, semantics).map_err(|e| header.error(e))?,
        ),
        // A program that holds identifiers can fail too (§2.2), so they are allowed here.
        None => Start::Program(
            syntax::parse_term(&input.text, semantics)
                .map_err(|e| Error::syntax(&input.name, &input.text, e))?,
        ),
    };
    let mut schedules: BTreeMap<u8, Schedule> = BTreeMap::new();
    for header in document.headers() {
        if let Some(number) = schedule_number(&header.key) {
            let schedule = schedules.entry(number).or_default();
            for text in header.value.split(',').map(str::trim).filter(|text| !text.is_empty()) {
                let bad = || header.error(format!("{text:?} is not a move like `@r1 fork @r2`"));
                schedule.push(read_move(text, semantics).ok_or_else(bad)?);
            }
        }
    }
    let renaming = document.get("renaming")?.map(read_renaming).transpose()?;
    Ok(Recipe::new(start, schedules.into_values().collect(), renaming.unwrap_or_default()))
}

fn schedule_number(key: &str) -> Option<u8> {
    key.strip_prefix("schedule-")?.parse().ok()
}

fn identifier<I: From<u32>>(prefix: &str, word: &str) -> Option<I> {
    word.strip_prefix(prefix)?.parse().ok().filter(|n| *n <= MAX_IDENTIFIER).map(I::from)
}

fn read_move(text: &str, semantics: &Semantics) -> Option<Move> {
    let mut words = text.split_whitespace().peekable();
    let (revision, rule) = (identifier("@r", words.next()?)?, Rule::named(words.next()?));
    let mut take = |prefix| words.next_if(|word| word.starts_with(prefix));
    let [location, child, redex, outcome] = ["@l", "@r", "redex=", "outcome="].map(&mut take);
    let location = location.map_or(Some(None), |word| identifier("@l", word).map(Some))?;
    let child = child.map_or(Some(None), |word| identifier("@r", word).map(Some))?;
    let mut step = Move::new(revision, rule, Fresh::new(location, child));
    if let Some(word) = redex {
        step.position = identifier::<u32>("redex=", word)?.checked_sub(1)? as usize;
    }
    if let Some(word) = outcome {
        step.outcome = identifier::<u32>("outcome=", word)?.checked_sub(1)? as usize;
    }
    (words.next().is_none() && semantics.rules().any(|known| known == rule)).then_some(step)
}

fn read_renaming(header: &Header) -> Result<Renaming, Error> {
    fn pair<I: From<u32>>(prefix: &str, word: &str) -> Option<(I, I)> {
        let (from, to) = word.split_once('>')?;
        identifier(prefix, from).zip(identifier(prefix, to))
    }
    let (mut revisions, mut locations) = (Vec::new(), Vec::new());
    for word in header.value.split_whitespace() {
        match (pair::<Rid>("@r", word), pair::<Lid>("@l", word)) {
            (Some(pair), _) => revisions.push(pair),
            (_, Some(pair)) => locations.push(pair),
            _ => return Err(header.error(format!("{word:?} is not a pair like `@r1>@r2`"))),
        }
    }
    Renaming::new(revisions, locations).ok_or_else(|| header.error("this is not one-to-one"))
}
