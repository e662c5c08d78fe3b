//! Programs built around a revision diagram: blocks of statements that fork, join, read and write
//! a few shared locations.

mod model;
mod statements;
mod style;
mod values;

use revcheck_semantics::{Name, Term, deep};
use smallvec::SmallVec;

use super::vocabulary::Vocabulary;
use crate::Choices;
use crate::terms::bind_all;
use model::{Known, Model, Path, Purpose, Value};
use style::{Statement, Style};

/// The nodes that `let` or `;` adds to a statement.
const GLUE: usize = 2;

struct Builder<'a> {
    vocabulary: &'a Vocabulary<'a>,
    choices: &'a mut Choices,
    style: Style,
    model: Model<'a>,
    /// The forks around the statement being made.
    depth: usize,
}

pub(super) fn program(vocabulary: &Vocabulary<'_>, choices: &mut Choices, size: usize) -> Term {
    let style = Style::new(vocabulary.primitives.len(), choices);
    let mut builder = Builder { vocabulary, choices, style, model: Model::new(), depth: 0 };
    let (mut block, mut room) = (Vec::new(), size);
    let data = builder.style.data.min(size / 14);
    let mailboxes = builder.style.mailboxes.min(size / 20);
    for at in 0..data + mailboxes {
        let (term, known) = builder.new_location(at >= data, 3);
        if term.size() + GLUE < room {
            room -= term.size() + GLUE;
            block.push((builder.model.bind(known), term));
        }
    }
    let result = builder.choices.one_of([2, 1, 5, 8]).min(1 + room / 10);
    bind_all(block, builder.block(room, result))
}

impl Builder<'_> {
    /// Statements and a last expression in `room` nodes, `result` of which are kept for the latter.
    fn block(&mut self, mut room: usize, result: usize) -> Term {
        let (outer, mut statements) = (self.model.scope.len(), Vec::new());
        let tidy = self.choices.chance(self.style.tidiness, 8);
        // A block that is to end in a plain value can as well end in its last statement.
        let kept = if result == 1 { 0 } else { result + GLUE };
        let (mut last, mut misses, mut kind) = (None, 0, None);
        while misses < 6 && room >= kept + 2 && !self.choices.is_exhausted() {
            self.choices.next_frame();
            let owed = if tidy { self.cost_of_joining_wards() } else { 0 };
            let free = (room - kept).saturating_sub(owed);
            let made = match free < 3 && owed > 0 {
                true => self.join(room - kept, false).map(|term| (term, None)),
                false => {
                    let next = self.kind_after(kind.filter(|_| misses == 0));
                    kind = Some(next);
                    deep(|| self.statement(next, free))
                }
            };
            match made {
                Some((term, known)) if term.size() + GLUE < room => {
                    room -= term.size() + GLUE;
                    let name = known.map_or(Name::WILDCARD, |known| self.model.bind(known));
                    statements.push((name, term));
                    misses = 0;
                }
                Some((term, _)) if term.size() <= room => {
                    last = Some(term);
                    break;
                }
                _ => misses += 1,
            }
        }
        let last = last.unwrap_or_else(|| self.result(room));
        self.model.scope.truncate(outer);
        bind_all(statements, last)
    }

    fn kind_after(&mut self, previous: Option<Statement>) -> Statement {
        let other = self.choices.weighted(&self.style.statements);
        let again = self.choices.chance(self.style.momentum, 8);
        // A run of children that each take a large share would leave no room for anything else.
        let may_repeat = |kind: &Statement| *kind != Statement::Fork || self.style.breadth > 3;
        previous.filter(|kind| again && may_repeat(kind)).unwrap_or(other)
    }

    fn cost_of_joining_wards(&self) -> usize {
        let ward = |path: &Path| path.known.joinable().is_some_and(|r| self.model.is_ward(r));
        self.model.paths().filter(ward).map(|path| 2 + path.detours + GLUE).sum()
    }

    /// Something within reach that `fits`.
    fn reach(&mut self, fits: impl Fn(&Model<'_>, Path) -> bool) -> Option<Value> {
        let fitting: SmallVec<[Path; 16]> =
            self.model.paths().filter(|&path| fits(&self.model, path)).collect();
        // One choice serves both ends, which keeps a fuzzer's statements short.
        let nearest = fitting.len() * self.style.recency / (8 - self.style.recency);
        let at = self.choices.below(fitting.len() + nearest).saturating_sub(nearest);
        fitting.get(at).map(|&path| self.model.take(path))
    }

    /// A location within reach that is a mailbox, or that is not. One that would make a new
    /// conflict comes first, if the style is for that.
    fn reach_location(&mut self, mailbox: bool) -> Option<(Term, usize)> {
        let appeal = |model: &Model<'_>, path: Path| match path.known {
            Known::Location(l) if (model.locations[l].0 == Purpose::Mailbox) == mailbox => {
                Some((!model.has_written(l), model.is_contested(l)))
            }
            _ => None,
        };
        let contends = self.choices.chance(self.style.contention, 8);
        let appeals = self.model.paths().map(|path| appeal(&self.model, path));
        let best = appeals.take_while(|_| contends).max().flatten();
        let least = best.or(Some((false, false)));
        let found = self.reach(|model, path| appeal(model, path) >= least);
        let (term, Known::Location(location)) = found? else { return None };
        Some((term, location))
    }
}
