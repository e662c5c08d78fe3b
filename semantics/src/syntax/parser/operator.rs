//! Parses what follows an operand: an operator, an argument, or a token that closes a construct.

use std::ops::Range;

use super::{Opener, Parser, Pending, Result};
use crate::lexer::Kind;
use crate::syntax::printer::{Level, MAX_INDENT};
use crate::{Op, Term};
use revcheck_harness::text::Diagnostic;
use revcheck_harness::text::quoted;

impl Parser<'_> {
    /// Reads on until another operand is due, or returns the whole term if it ends here.
    pub(super) fn after_operand(&mut self, mut term: Term) -> Result<Option<Term>> {
        loop {
            term = match self.complete_prefixes(term)? {
                Some(term) => term,
                None => return Ok(None),
            };
            if self.token.kind == Kind::Semicolon {
                let semicolon = self.advance();
                while self.eat(Kind::Semicolon) {}
                if !is_closing(self.token.kind) {
                    // A `;` in a function's body is no sign that a `let` should have ended.
                    if !matches!(self.pending.get(self.innermost.base), Some(Pending::Lambda(_))) {
                        self.innermost.likely_end.get_or_insert(semicolon.start);
                    }
                    let first = self.reduce(term, Level::Stmt)?;
                    self.warn_of_swallowed(semicolon.span());
                    return self.push(Pending::Seq(first)).map(|()| None);
                }
            }
            term = match self.infix(term)? {
                Some(term) => self.reduce(term, Level::Expr)?,
                None => return Ok(None),
            };
            if self.at_end_of_part() {
                let Some(whole) = self.end_part(term)? else { return Ok(None) };
                term = whole;
                continue;
            }
            match (&self.innermost.opener, self.token.kind) {
                (Opener::Start, _) => return Ok(Some(term)),
                (Opener::Bracket, Kind::Close) => {
                    self.brackets -= 1;
                    self.close();
                }
                (Opener::Let(_), Kind::In)
                | (Opener::If, Kind::Then)
                | (Opener::Then(_), Kind::Else)
                | (Opener::Question(_), Kind::Colon) => return self.next_part(term).map(|()| None),
                _ => return Err(self.unexpected()),
            }
        }
    }

    /// Applies the prefixes that wait for `term`. `None` if a primitive takes it and wants more.
    fn complete_prefixes(&mut self, mut term: Term) -> Result<Option<Term>> {
        while self.top().is_some_and(|top| top.level() == Level::Prefix) {
            let more = self.at_argument() || self.token.kind == Kind::Minus;
            if let Some(Pending::Primitive(call)) = self.pending.last_mut()
                && call.operands.len() + 1 < call.arity
                && more
            {
                call.operands.push(term);
                return Ok(None);
            }
            term = self.complete_top(term)?;
        }
        Ok(Some(term))
    }

    /// Makes `term` the left operand of the operator that follows, or hands it back if none does.
    fn infix(&mut self, term: Term) -> Result<Option<Term>> {
        let token = self.token;
        let op = match token.kind {
            Kind::Plus => Op::Add,
            Kind::Minus => Op::Sub,
            Kind::Times => Op::Mul,
            Kind::Same => Op::Eq,
            Kind::Less => Op::Less,
            Kind::Assign => {
                let target = self.reduce(term, Level::Cmp)?;
                self.advance();
                return self.push(Pending::Assign(target)).map(|()| None);
            }
            Kind::Question => {
                let condition = self.reduce(term, Level::Cmp)?;
                self.advance();
                self.open(Opener::Question(condition), token.span());
                return self.count_nodes(1).map(|()| None);
            }
            kind if kind == Kind::Bullet || self.at_argument() => {
                if !self.eat(Kind::Bullet) {
                    self.note_juxtaposition();
                }
                let function = self.reduce(term, Level::App)?;
                return self.push(Pending::Apply(function)).map(|()| None);
            }
            _ => return Ok(Some(term)),
        };
        let left = self.reduce(term, Level::of(op).max(Level::Sum))?;
        if Level::of(op) == Level::Cmp && matches!(self.top(), Some(Pending::Op(..))) {
            return Err(Diagnostic::new(token.span(), "comparisons cannot be chained")
                .help("write `a < b < c` as `a < b ? b < c : false`"));
        }
        self.advance();
        self.push(Pending::Op(op, left)).map(|()| None)
    }

    fn at_argument(&self) -> bool {
        starts_argument(self.token.kind) || self.at_data_argument()
    }

    /// Consumes `in`, `then`, `else` or `:`, which ends the part that `term` is.
    fn next_part(&mut self, term: Term) -> Result<()> {
        let closed = self.close();
        match closed.opener {
            Opener::Let(name) => {
                self.note_binder(closed.span);
                self.push(Pending::LetBody(name, term))
            }
            Opener::If => {
                self.open(Opener::Then(term), closed.span);
                Ok(())
            }
            Opener::Then(condition) | Opener::Question(condition) => {
                self.push(Pending::Else(condition, term))
            }
            _ => unreachable!("no keyword ends a part of these"),
        }
    }

    /// An argument at the start of a line, not indented, is more likely the next statement.
    fn note_juxtaposition(&mut self) {
        let (token, end) = (self.token, self.previous.span().end);
        let new_line = token.starts_line && token.indent <= self.innermost.indent;
        let recursive =
            matches!(self.innermost.opener, Opener::Let(name) if name.as_str() == token.text);
        if new_line || recursive {
            self.innermost.likely_end.get_or_insert(end);
        }
        // The printer never indents past `MAX_INDENT`, so at that depth an argument may rightly
        // lack further indentation.
        if new_line && token.indent < MAX_INDENT {
            self.warn(end..end, |_| {
                Diagnostic::new(end..end, "the next line is read as an argument of this one")
                    .related(token.span(), "the argument starts here")
                    .help("end a statement with `;`, or indent the argument")
            });
        }
    }

    /// Call before pushing the binder that starts at `span`.
    pub(super) fn note_binder(&mut self, span: Range<usize>) {
        if self.top().is_some_and(|top| top.level() > Level::Expr) {
            self.bare_binders.push((self.pending.len(), span));
        }
    }

    /// In `x := \y. a; b` the function takes in `b`, though `x := a; b` is two statements.
    fn warn_of_swallowed(&mut self, semicolon: Range<usize>) {
        let base = self.innermost.base;
        if let Some((_, binder)) = self.bare_binders.pop_if(|(place, _)| *place >= base) {
            self.warn(semicolon.clone(), |parser| {
                let keyword = quoted(&parser.text[binder.clone()]);
                Diagnostic::new(semicolon, format!("the body of {keyword} goes on past this `;`"))
                    .related(binder, "an operand without brackets")
                    .help("put the operand in brackets to show where it ends")
            });
        }
    }
}

fn is_closing(kind: Kind) -> bool {
    use Kind::*;
    matches!(kind, End | Close | In | Then | Else | Colon)
}

/// `let` and `if` are left out: after an operand they mean that `;` or `in` is missing.
fn starts_argument(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        Word | Digits | Identifier | Unit | True | False | Open | Ref | Bang | Fork | Join | Lambda
    )
}
