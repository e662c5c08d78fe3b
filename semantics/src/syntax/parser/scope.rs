//! Keeps track of the names in scope while parsing, to warn of an unbound variable and suggest what
//! was meant.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Opener, Parser};
use crate::Name;
use crate::lexer::{KEYWORDS, Token};
use crate::syntax::hints;
use revcheck_harness::text::Diagnostic;
use revcheck_harness::text::quoted;

/// How many of the innermost names are compared with an unbound one.
const MAX_CANDIDATES: usize = 50_000;

#[derive(Default)]
pub(super) struct Scope {
    /// Outermost first.
    binders: Vec<Name>,
    counts: FxHashMap<Name, usize>,
    /// Unbound names that have had their warning.
    reported: FxHashSet<Name>,
    /// The last unbound name that looked like a keyword, with the fix.
    suspect: Option<(Range<usize>, String)>,
}

impl Scope {
    pub fn bind(&mut self, name: Name) {
        self.binders.push(name);
        *self.counts.entry(name).or_default() += 1;
    }

    pub fn unbind(&mut self) {
        if let Some(name) = self.binders.pop() {
            self.counts.entry(name).and_modify(|count| *count -= 1);
        }
    }

    /// Suppresses the warning that `name` is unbound.
    pub fn excuse(&mut self, name: Name) {
        self.reported.insert(name);
    }

    fn holds(&self, name: Name) -> bool {
        self.counts.get(&name).is_some_and(|&count| count > 0)
    }

    fn nearest(&self, word: &str) -> Option<(&str, usize)> {
        let usable = self.binders.iter().rev().filter(|&&name| name != Name::WILDCARD);
        hints::nearest(word, usable.take(MAX_CANDIDATES).map(|name| name.as_str()))
    }
}

impl Parser<'_> {
    /// Warns, once a name, if a variable is unbound.
    pub(super) fn note_use(&mut self, name: Name, token: Token<'_>) {
        if self.scope.holds(name) || !self.scope.reported.insert(name) {
            return;
        }
        if let Some(fix) = hints::for_word(name.as_str()) {
            self.scope.suspect = Some((token.span(), fix));
        }
        self.warn(token.span(), |parser| {
            let message = format!("unbound variable {}", quoted(name.as_str()));
            Diagnostic::new(token.span(), message).help(parser.fix_for(name))
        });
    }

    fn fix_for(&self, name: Name) -> String {
        let word = name.as_str();
        let mut enclosures = self.enclosures.iter().chain([&self.innermost]);
        if enclosures.any(|open| matches!(open.opener, Opener::Let(defined) if defined == name)) {
            return format!("`let` binds its name only after `in`; {}", hints::RECURSION);
        }
        let in_scope = self.scope.nearest(word);
        // A distance of zero means that the names differ only in upper and lower case.
        if !matches!(in_scope, Some((_, 0)))
            && let Some(fix) = hints::for_word(word)
        {
            return fix;
        }
        let primitives = self.semantics.primitives().iter().map(|known| known.name().as_str());
        let reserved =
            hints::nearest(word, KEYWORDS.iter().map(|(text, _)| *text).chain(primitives));
        // Suggest no keyword for a short name, since many such names are one edit from `in` or
        // `if`.
        let reserved = reserved.filter(|_| word.chars().count() > 2);
        let likely = in_scope.into_iter().chain(reserved).min_by_key(|&(_, edits)| edits);
        match (likely, in_scope) {
            (Some((near, edits)), _) if hints::is_slip(word, edits) => {
                format!("did you mean {}?", quoted(near))
            }
            (_, Some((near, _))) => format!("the nearest name in scope is {}", quoted(near)),
            _ => "no name is in scope here; bind one with `let x = value in body`".into(),
        }
    }

    /// `Let x = 1` fails at the `=`, but the cause is the word before it on its line.
    pub(super) fn with_suspect(&mut self, error: Box<Diagnostic>) -> Box<Diagnostic> {
        let Some((word, fix)) = self.scope.suspect.take() else { return error };
        match self.text.get(word.end..error.start()) {
            Some(between) if !between.contains(['\n', '\r']) => {
                error.related(word, "read as a variable").first_help(fix)
            }
            _ => error,
        }
    }
}
