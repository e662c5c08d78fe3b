//! Reads a history from its text.

use std::str::FromStr;

use revcheck_harness::text::{MAX_BYTES, SyntaxError};

use super::whole::{History, Opening, check_actor, not_an_operation};
use crate::kinds::{Data, MAX_TIMES};
use crate::step::reader::{Read, Reader, Span};
use crate::step::{Action, Actor, Change, Edit, MAX_ACTOR, MAX_STEPS, Rev, Unit, Verb};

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
        let mut opening = opening(reader)?;
        let mut steps = StepReader { reader, opening: &opening, labels: Vec::new() };
        let mut actions = Vec::new();
        let mut spans = Vec::<Span>::new();
        while steps.reader.next_line() && actions.len() <= MAX_STEPS {
            let line = steps.reader.place();
            actions.push(steps.action(actions.len())?);
            spans.push(steps.reader.since(line));
            end_line(steps.reader)?;
        }
        opening.actor = name_actors(opening.actor, &mut actions);
        opening.with(actions).map_err(|invalid| {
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

/// The lines before the first step.
fn opening(reader: &mut Reader<'_>) -> Read<Opening> {
    if !(reader.next_line() && reader.keyword("data")) {
        return Err(reader.expected("a first line that names the data, such as `data list`"));
    }
    let data: Option<Data> = reader.word_as(|word| word.parse().ok());
    let data =
        data.ok_or_else(|| reader.expected(&format!("a kind of data ({})", Data::names())))?;
    end_line(reader)?;
    let mut opening = Opening { data, unit: None, start: data.empty(), actor: UNNAMED };
    let mut start = None;
    while reader.next_line() {
        if start.is_none() && reader.keyword("start") {
            let place = reader.place();
            opening.start = reader.value()?;
            // A value of the wrong shape is refused later, when the whole history is checked.
            let _ = data.kind().normalise(&mut opening.start);
            start = Some(reader.since(place));
        } else if opening.actor == UNNAMED && reader.keyword("actor") {
            opening.actor = actor_number(reader)?;
        } else if opening.unit.is_none() && data.kind().about().is_text && reader.keyword("unit") {
            let unit = reader.word_as(Unit::named);
            opening.unit =
                Some(unit.ok_or_else(|| reader.expected("utf-16, code-point or utf-8"))?);
        } else {
            break;
        }
        end_line(reader)?;
    }
    opening.check_start().map_err(|why| reader.error(start.unwrap_or_default(), why))?;
    Ok(opening)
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

struct StepReader<'r, 't> {
    reader: &'r mut Reader<'t>,
    opening: &'r Opening,
    /// The label of each message and version so far, with its step.
    labels: Vec<(&'t str, usize)>,
}

/// Whether `word` is a label that begins with `letter`, such as `m1`.
fn is_label(word: &str, letter: char) -> bool {
    word.strip_prefix(letter).is_some_and(|number| number.parse::<u32>().is_ok())
}

impl<'t> StepReader<'_, 't> {
    /// Step number `index`, from 0.
    fn action(&mut self, index: usize) -> Read<Action> {
        let line = self.reader.place();
        if ["start", "actor", "unit"].iter().any(|word| self.reader.keyword(word)) {
            let message = "`start`, `actor` and a text's `unit` come once each, before the steps";
            return Err(self.reader.error(self.reader.since(line), message));
        }
        let wanted = "a step that begins with its revision, such as `r0 fork r1`";
        let rev = revision(self.reader, wanted)?;
        let verb = self.verb()?;
        let letter = if verb == Verb::Version { 'v' } else { 'm' };
        if matches!(verb, Verb::Version | Verb::Change(_)) && self.reader.keyword("as") {
            let place = self.reader.place();
            let label = self.label(letter)?;
            if self.labels.iter().any(|(known, _)| *known == label) {
                return Err(self.reader.error(self.reader.since(place), "this label is taken"));
            }
            self.labels.push((label, index));
        }
        Ok(verb.by(rev))
    }

    fn verb(&mut self) -> Read<Verb> {
        let another = "a revision, such as `r1`";
        Ok(if self.reader.keyword("fork") {
            Verb::Fork {
                child: revision(self.reader, another)?,
                actor: optional_actor(self.reader)?,
            }
        } else if self.reader.keyword("join") {
            Verb::Join(revision(self.reader, another)?)
        } else if self.reader.keyword("pull") {
            Verb::Pull(revision(self.reader, another)?)
        } else if self.reader.keyword("reload") {
            if self.reader.keyword("same") {
                self.reader.keyword("actor");
                Verb::Resume
            } else {
                Verb::Reload(optional_actor(self.reader)?)
            }
        } else if self.begins("deliver") {
            Verb::Deliver(self.reference('m', "message")?)
        } else if self.begins("version") {
            Verb::Version
        } else if self.begins("checkout") {
            Verb::Checkout(self.reference('v', "version")?)
        } else if self.begins("patch") {
            Verb::Patch {
                from: self.reference('v', "version")?,
                to: self.reference('v', "version")?,
            }
        } else if self.begins("undo") {
            self.reader.keyword("last");
            Verb::Change(Change::Undo)
        } else if self.begins("redo") {
            self.reader.keyword("last");
            Verb::Change(Change::Redo)
        } else {
            Verb::Change(self.change()?)
        })
    }

    /// Takes the word `name`, unless it begins one of a library's own operations. Those may have any
    /// name, and are told apart by what follows: only integers, and perhaps a message's label.
    fn begins(&mut self, name: &str) -> bool {
        let any_name = self.opening.data.kind().read(name, &[]).is_some();
        let found = self.reader.attempt(|reader| {
            reader.keyword(name).then_some(())?;
            let mut rest = reader.clone();
            let is_step = match rest.word().0 {
                "as" => is_label(rest.word().0, 'v'),
                word => word.starts_with(char::is_alphabetic),
            };
            (is_step || !any_name).then_some(())
        });
        found.is_some()
    }

    fn change(&mut self) -> Read<Change> {
        let start = self.reader.place();
        let count = self.reader.attempt(|reader| {
            reader.word_as(|word| word.parse::<u64>().ok()).filter(|_| reader.keyword("times"))
        });
        let first = self.edit()?;
        if let Some(count) = count {
            let series = self.opening.data.series(&first, count.try_into().unwrap_or(usize::MAX));
            let message = format!(
                "only a write, an insertion or an addition can be made 1 to {MAX_TIMES} times"
            );
            return series.ok_or_else(|| self.reader.error(self.reader.since(start), message));
        }
        let mut edits = vec![first];
        while self.at_comma() {
            self.reader.place();
            self.reader.symbol(',');
            edits.push(self.edit()?);
        }
        Ok(if edits.len() > 1 { Change::Transaction(edits) } else { Change::One(edits.remove(0)) })
    }

    fn at_comma(&self) -> bool {
        let mut rest = self.reader.clone();
        rest.place();
        rest.symbol(',')
    }

    fn edit(&mut self) -> Read<Edit> {
        let data = self.opening.data;
        let kind = data.kind();
        let start = self.reader.place();
        let known = |word: &str| {
            let is_known = Edit::NAMES.contains(&word) || kind.read(word, &[]).is_some();
            (is_known && !word.is_empty()).then(|| word.to_owned())
        };
        let Some(name) = self.reader.string()?.or_else(|| self.reader.word_as(known)) else {
            let operations = kind.about().operations;
            let wanted = format!("a step such as fork or join, or an operation ({operations})");
            return Err(self.reader.expected(&wanted));
        };
        let mut operands = Vec::new();
        while !(self.reader.at_line_end() || self.at_comma() || self.reader.clone().keyword("as")) {
            operands.push(self.reader.value()?);
        }
        let edit = kind.read(&name, &operands).filter(|edit| kind.has(edit, self.opening.unit));
        edit.ok_or_else(|| self.reader.error(self.reader.since(start), not_an_operation(data)))
    }

    fn label(&mut self, letter: char) -> Read<&'t str> {
        let label = self.reader.word_as(|word| is_label(word, letter).then_some(word));
        label.ok_or_else(|| self.reader.expected(&format!("a label, such as `{letter}1`")))
    }

    /// The step that the next label names. `what` is the thing that such a step makes.
    fn reference(&mut self, letter: char, what: &str) -> Read<usize> {
        let place = self.reader.place();
        let label = self.label(letter)?;
        let step = self.labels.iter().find(|(known, _)| *known == label).map(|(_, step)| *step);
        step.ok_or_else(|| {
            let message = format!(
                "the {what} {label} has not been made yet: no earlier line ends in `as {label}`"
            );
            self.reader.error(self.reader.since(place), message)
        })
    }
}

/// Gives the lowest unused numbers to the actors that the text left out. Returns the first actor.
fn name_actors(first: Actor, actions: &mut [Action]) -> Actor {
    let named: Vec<Actor> = actions.iter().filter_map(Action::actor).chain([first]).collect();
    let mut unused = (1..).filter(|actor| !named.contains(actor));
    let mut name = |actor| if actor == UNNAMED { unused.next().unwrap_or(UNNAMED) } else { actor };
    let first = name(first);
    for action in actions {
        if let Verb::Fork { actor, .. } | Verb::Reload(actor) = &mut action.verb {
            *actor = name(*actor);
        }
    }
    first
}
