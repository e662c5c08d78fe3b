//! Reads a history from its text.

use std::str::FromStr;

use super::data::Data;
use super::op::{Key, Op, Path};
use super::reader::{Read, Reader, Span};
use super::steps::{
    Actor, History, MAX_ACTOR, MAX_STEPS, Rev, Step, check_actor, check_start, not_an_operation,
};
use super::value::Value;
use revcheck_harness::text::{MAX_BYTES, SyntaxError};

/// Stands for an actor that the text leaves out, until all the others are known.
const UNNAMED: Actor = 0;

impl History {
    /// Whether `text` is meant as a history and not as a program: after any comments it begins with
    /// `data` and a word, or with a line such as `r0 fork r1`.
    pub fn is_history(text: &str) -> bool {
        let mut reader = Reader::new(text);
        reader.next_line();
        let (first, second) = (reader.word().0, reader.word().0);
        let verbs = ["fork", "set", "insert", "delete", "add"];
        (first == "data" && !second.is_empty()) || (first == "r0" && verbs.contains(&second))
    }

    /// Reads the text that `Display` writes, or that a person wrote. For the bytes of a file, call
    /// [`decode`](revcheck_harness::text::decode) first.
    pub fn parse(text: &str) -> Result<Self, SyntaxError> {
        let reader = &mut Reader::new(text);
        if text.len() > MAX_BYTES {
            return Err(reader.error(0..0, format!("a history is at most {} MiB", MAX_BYTES >> 20)));
        }
        let data = data_line(reader)?;
        let (mut start, mut actor) = (None, None);
        let (mut steps, mut spans) = (Vec::new(), Vec::<Span>::new());
        while reader.next_line() && steps.len() <= MAX_STEPS {
            let line = reader.place();
            let is_misplaced = if reader.keyword("start") {
                let (place, value) = (reader.place(), reader.value()?);
                check_start(data, &value).map_err(|why| reader.error(reader.since(place), why))?;
                start.replace(value).is_some() || !steps.is_empty()
            } else if reader.keyword("actor") {
                actor.replace(actor_number(reader)?).is_some() || !steps.is_empty()
            } else {
                steps.push(step(reader, data)?);
                spans.push(reader.since(line));
                false
            };
            if is_misplaced {
                let message = "`start` and `actor` lines come once each, before the steps";
                return Err(reader.error(reader.since(line), message));
            }
            end_line(reader)?;
        }
        let actor = name_actors(actor, &mut steps);
        Self::new(data, start.unwrap_or_else(|| data.empty()), actor, steps).map_err(|invalid| {
            reader.error(invalid.step.map_or(0..0, |step| spans[step].clone()), invalid.message)
        })
    }
}

/// [`History::parse`]
impl FromStr for History {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Read<Self> {
        Self::parse(text)
    }
}

fn data_line(reader: &mut Reader<'_>) -> Read<Data> {
    if !(reader.next_line() && reader.keyword("data")) {
        return Err(reader.expected("a first line that names the data, such as `data list`"));
    }
    let kinds = "a kind of data (map, list, text, counter, json or own)";
    let data = reader.word_as(|word| word.parse().ok()).ok_or_else(|| reader.expected(kinds))?;
    end_line(reader).map(|()| data)
}

fn end_line(reader: &mut Reader<'_>) -> Read<()> {
    if reader.at_line_end() { Ok(()) } else { Err(reader.expected("the end of the line")) }
}

fn revision(reader: &mut Reader<'_>, wanted: &str) -> Read<Rev> {
    let number =
        |word: &str| word.strip_prefix('r').filter(|it| !it.starts_with('+'))?.parse().ok();
    reader.word_as(number).ok_or_else(|| reader.expected(wanted))
}

fn actor_number(reader: &mut Reader<'_>) -> Read<Actor> {
    let number = |word: &str| word.parse().ok().filter(|&actor| check_actor(actor, &[]).is_ok());
    reader
        .word_as(number)
        .ok_or_else(|| reader.expected(&format!("a number from 1 to {MAX_ACTOR}")))
}

fn optional_actor(reader: &mut Reader<'_>) -> Read<Actor> {
    if reader.keyword("actor") { actor_number(reader) } else { Ok(UNNAMED) }
}

fn step(reader: &mut Reader<'_>, data: Data) -> Read<Step> {
    let rev = revision(reader, "a step that begins with its revision, such as `r0 fork r1`")?;
    let another = |reader: &mut Reader<'_>| revision(reader, "a revision, such as `r1`");
    Ok(if reader.keyword("fork") {
        Step::Fork { rev, child: another(reader)?, actor: optional_actor(reader)? }
    } else if reader.keyword("join") {
        Step::Join { rev, other: another(reader)? }
    } else if reader.keyword("pull") {
        Step::Pull { rev, other: another(reader)? }
    } else if reader.keyword("reload") {
        Step::Reload { rev, actor: optional_actor(reader)? }
    } else {
        Step::Apply { rev, op: operation(reader, data)? }
    })
}

fn operation(reader: &mut Reader<'_>, data: Data) -> Read<Op> {
    let start = reader.place();
    let known = |word: &str| {
        let is_known = matches!(word, "set" | "insert" | "delete" | "add");
        (is_known || data == Data::Own && !word.is_empty()).then(|| word.to_owned())
    };
    let Some(name) = reader.string()?.or_else(|| reader.word_as(known)) else {
        let wanted = format!("fork, join, pull, reload or an operation ({})", data.operations());
        return Err(reader.expected(&wanted));
    };
    let mut operands = Vec::new();
    while !reader.at_line_end() {
        operands.push(reader.value()?);
    }
    let op = build(data, &name, &operands).filter(|op| data.has(op));
    op.ok_or_else(|| reader.error(reader.since(start), not_an_operation(data)))
}

fn build(data: Data, name: &str, operands: &[Value]) -> Option<Op> {
    let key = |value: &Value| match value {
        Value::Str(name) => Some(Key::Name(name.clone())),
        _ => u32::try_from(value.as_int()?).ok().map(|index| Key::Index(index as usize)),
    };
    let path = |keys: &[Value]| keys.iter().map(key).collect::<Option<Path>>();
    Some(match (name, operands) {
        _ if data == Data::Own => {
            Op::Own(name.into(), operands.iter().map(Value::as_int).collect::<Option<_>>()?)
        }
        ("set", [keys @ .., value]) => Op::Set(path(keys)?, value.clone()),
        ("insert", [keys @ .., value]) => Op::Insert(path(keys)?, value.clone()),
        ("delete", keys) => Op::Delete(path(keys)?),
        ("add", [amount]) => Op::Add(amount.as_int()?),
        _ => return None,
    })
}

/// Gives the lowest unused numbers to the actors that the text left out. Returns the first actor.
fn name_actors(first: Option<Actor>, steps: &mut [Step]) -> Actor {
    let named: Vec<Actor> = steps.iter().filter_map(Step::actor).chain(first).collect();
    let mut unused = (1..).filter(|actor| !named.contains(actor));
    let first = first.or_else(|| unused.next()).unwrap_or(UNNAMED);
    for step in steps {
        if let Step::Fork { actor, .. } | Step::Reload { actor, .. } = step
            && *actor == UNNAMED
        {
            *actor = unused.next().unwrap_or(UNNAMED);
        }
    }
    first
}
