//! Scenes: small programs in which a few revisions contend for the same one or two objects.
//!
//! An *object* is a location of an added isolation type, or the result of an added primitive. A
//! mistake in an extension usually shows only when several of its operations meet on one object, in
//! revisions that are forked and joined in a certain way, and other generators seldom arrange that.
//!
//! The smallest scenes are [enumerated](smallest). The others are sampled: `objects` makes the
//! objects, `diagram` forks and joins, `statements` fills in what each revision does, `operands`
//! supplies the values and functions, and `heap` links locations to each other.

mod diagram;
mod dry_run;
mod heap;
mod objects;
mod operands;
mod script;
pub(crate) mod smallest;
mod statements;
mod style;

use revcheck_semantics::Term;

use super::vocabulary::Vocabulary;
use crate::Choices;
use dry_run::{DryRun, dry_run};
use script::Script;
use style::Style;

/// How many times a statement is drawn before a scene does without it.
const ATTEMPTS: usize = 5;

struct Builder<'a> {
    vocabulary: &'a Vocabulary<'a>,
    choices: &'a mut Choices,
    style: Style,
    script: Script,
    /// The most nodes that the script may have, less those kept for joins that are still to come.
    room: usize,
    /// How many functions are around the statement being made.
    depth: usize,
    /// How many data values and makers of named values are around the operand being made.
    nesting: usize,
    /// Whether each statement must pass a dry run.
    is_careful: bool,
    /// Whether the last attempt at this statement failed its dry run.
    is_retrying: bool,
    /// How many uses of a primitive the script has, besides those that make its first objects.
    uses: usize,
    /// A variable that the statement being made is to use, until it has done so.
    focus: Option<usize>,
}

pub(super) fn program(vocabulary: &Vocabulary<'_>, choices: &mut Choices, size: usize) -> Term {
    if choices.is_exhausted() {
        return Term::UNIT;
    }
    // Most scenes run to their end as first drawn. A few are kept though they do not, since waiting
    // and being stuck need testing too.
    let (draft, builder) = draw(vocabulary, choices, size, false);
    let is_meant_to_stop = builder.style.is_reckless || builder.style.is_mistyped;
    match dry_run(vocabulary.semantics, &builder.script) {
        DryRun::Completes | DryRun::Panics => return draft,
        DryRun::Stops if is_meant_to_stop || choices.chance(1, 8) => return draft,
        DryRun::Stops | DryRun::RunsAway => {}
    }
    // A scene in which no primitive could step is drawn again, with other objects.
    for _ in 0..3 {
        let (program, builder) = draw(vocabulary, choices, size, true);
        if builder.uses > 0 || vocabulary.primitives.is_empty() {
            return program;
        }
    }
    draft
}

fn draw<'a>(
    vocabulary: &'a Vocabulary<'a>,
    choices: &'a mut Choices,
    room: usize,
    is_careful: bool,
) -> (Term, Builder<'a>) {
    let style = Style::new(vocabulary, choices, room);
    let mut builder = Builder {
        vocabulary,
        choices,
        style,
        script: Script::new(),
        room,
        depth: 0,
        nesting: 0,
        is_careful,
        is_retrying: false,
        uses: 0,
        focus: None,
    };
    builder.make_objects();
    builder.diagram(0, builder.style.forks);
    let mark = builder.script.mark(0);
    let mut result = builder.result();
    if builder.script.size() + result.size() - 1 > room {
        builder.script.go_back(mark);
        result = Term::UNIT;
    }
    (builder.script.program(result, &Term::UNIT), builder)
}

impl Builder<'_> {
    /// Lets `add` add to `revision`, and undoes that unless the script still fits and still runs.
    fn attempt(&mut self, revision: usize, add: impl FnOnce(&mut Self) -> Option<()>) -> bool {
        let mark = self.script.mark(revision);
        let is_kept = add(self).is_some() && self.script.size() <= self.room && self.runs();
        if !is_kept {
            self.script.go_back(mark);
        }
        is_kept
    }

    /// Makes attempts until one is kept, or a few have failed.
    fn persist(&mut self, revision: usize, mut add: impl FnMut(&mut Self) -> Option<()>) -> bool {
        let outer = self.is_retrying;
        let is_kept = (0..ATTEMPTS).any(|_| self.attempt(revision, &mut add));
        self.is_retrying = outer;
        is_kept
    }

    fn runs(&mut self) -> bool {
        // The body of a function is tried with the statement that it is part of.
        if !self.is_careful || self.depth > 0 {
            return true;
        }
        let outcome = dry_run(self.vocabulary.semantics, &self.script);
        (self.is_retrying, self.is_careful) = (outcome == DryRun::Stops, outcome != DryRun::Panics);
        matches!(outcome, DryRun::Completes | DryRun::Panics)
    }
}
