//! Programs built around a revision diagram: blocks of statements that fork, join, read and write
//! a few shared locations.

mod model;
mod statements;
mod values;

use revcheck_semantics::{Name, Term, deep};
use smallvec::SmallVec;

use super::vocabulary::Vocabulary;
use crate::Choices;
use crate::terms::bind_all;
use model::{Known, Model, Path, Purpose, Value};

/// The nodes that `let` or `;` adds to a statement.
const GLUE: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Statement {
    Fork,
    Join,
    /// A join of a revision that someone else joins too.
    Rejoin,
    New,
    Write,
    /// A write of a handle, a location or a function.
    Post,
    Read,
    Branch,
    /// A function that holds on to a handle or a location.
    Wrap,
    Primitive,
}

/// The habits of one program.
struct Style {
    statements: [(usize, Statement); 10],
    /// How deep forks nest.
    depth: usize,
    /// A child gets about one in this many of the nodes left.
    breadth: usize,
    /// In eighths, how often a revision joins one that is another's to join.
    poaching: usize,
    /// In eighths, how often a block joins its wards before it ends.
    tidiness: usize,
}

impl Style {
    fn new(vocabulary: &Vocabulary<'_>, choices: &mut Choices) -> Self {
        let statements = [
            (4 + choices.swarm(4), Statement::Fork),
            (1 + choices.swarm(4), Statement::Join),
            (choices.one_of([0, 0, 0, 0, 0, 1, 2, 6]), Statement::Rejoin),
            (choices.swarm(1), Statement::New),
            (1 + choices.swarm(7), Statement::Write),
            (choices.swarm(2), Statement::Post),
            (choices.swarm(2), Statement::Read),
            (choices.swarm(1), Statement::Branch),
            (choices.swarm(1), Statement::Wrap),
            (choices.swarm(3 * vocabulary.primitives.len().min(2)), Statement::Primitive),
        ];
        let (depth, breadth) =
            choices.one_of([(1, 3), (1, 6), (2, 2), (2, 4), (3, 2), (3, 3), (6, 1), (4, 2)]);
        let (poaching, tidiness) = (choices.one_of([0, 1, 4, 8]), choices.one_of([8, 8, 6, 2]));
        Self { statements, depth, breadth, poaching, tidiness }
    }
}

struct Builder<'a> {
    vocabulary: &'a Vocabulary<'a>,
    choices: &'a mut Choices,
    style: Style,
    model: Model<'a>,
    /// The forks around the statement being made.
    depth: usize,
}

pub(super) fn program(vocabulary: &Vocabulary<'_>, choices: &mut Choices, size: usize) -> Term {
    let style = Style::new(vocabulary, choices);
    let mut builder = Builder { vocabulary, choices, style, model: Model::new(), depth: 0 };
    let (mut block, mut room) = (Vec::new(), size);
    let data = builder.choices.one_of([1, 1, 1, 2, 2, 3, 0]).min(size / 14);
    let mailboxes = builder.choices.one_of([0, 0, 1, 1, 1, 2]).min(size / 28);
    for at in 0..data + mailboxes {
        let (term, known) = builder.new_location(at >= data, 2);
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
        let (mut last, mut misses) = (None, 0);
        while misses < 4 && room >= kept + 2 && !self.choices.is_exhausted() {
            let owed = if tidy { self.cost_of_joining_wards() } else { 0 };
            let free = (room - kept).saturating_sub(owed);
            let made = match free < 3 && owed > 0 {
                true => self.join(room - kept, false).map(|term| (term, None)),
                false => deep(|| self.statement(free)),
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

    fn cost_of_joining_wards(&self) -> usize {
        let ward = |path: &Path| path.known.joinable().is_some_and(|r| self.model.is_ward(r));
        self.model.paths().filter(ward).map(|path| 2 + path.detours + GLUE).sum()
    }

    /// Something within reach that `fits`.
    fn reach(&mut self, fits: impl Fn(&Model<'_>, Path) -> bool) -> Option<Value> {
        let fitting: SmallVec<[Path; 16]> =
            self.model.paths().filter(|&path| fits(&self.model, path)).collect();
        self.choices.pick(&fitting).map(|&path| self.model.take(path))
    }

    /// A location within reach that is a mailbox, or that is not.
    fn reach_location(&mut self, mailbox: bool) -> Option<(Term, usize)> {
        let found = self.reach(|model, path| match path.known {
            Known::Location(l) => (model.locations[l].0 == Purpose::Mailbox) == mailbox,
            _ => false,
        });
        let (term, Known::Location(location)) = found? else { return None };
        Some((term, location))
    }
}
