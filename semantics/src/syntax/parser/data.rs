//! Parses tuples, lists and tagged values.
//!
//! A program may hold them only if the calculus has additions that could use them. Otherwise
//! `f(a, b)` is more likely a habit from another language, and gets a hint that says so.

use super::{Dialect, Opener, Parser, Result};
use crate::lexer::{Kind, Lexer, Token, is_tag, keyword};
use crate::{Name, Term};

impl<'t> Parser<'t> {
    pub(super) fn takes_data(&self) -> bool {
        self.dialect != Dialect::Program || self.semantics.has_additions()
    }

    /// Whether the current token starts a list or a tagged value that is an argument.
    pub(super) fn at_data_argument(&self) -> bool {
        let annotates = self.in_cell && matches!(self.innermost.opener, Opener::Start);
        match self.token.kind {
            Kind::OpenSquare => self.takes_data() && !annotates,
            Kind::Foreign => self.is_tag(self.token, self.lexer.clone().next()),
            _ => false,
        }
    }

    /// Whether the current token starts a list right after `ref`, where `[max]` is not one.
    pub(super) fn at_list_after_ref(&self) -> bool {
        let mut ahead: Lexer<'t> = self.lexer.clone();
        let (first, second) = (ahead.next(), ahead.next());
        // With no space after `ref` it is meant as an isolation type, even if it is a faulty one.
        let touches = self.previous.span().end == self.token.start;
        let is_type = touches || (first.kind == Kind::Word && second.kind == Kind::CloseSquare);
        self.takes_data() && !is_type
    }

    /// Whether two tokens are the quote and the name of a tag.
    pub(super) fn is_tag(&self, quote: Token<'t>, name: Token<'t>) -> bool {
        quote.text == "'"
            && quote.span().end == name.start
            && (name.kind == Kind::Word || keyword(name.text).is_some())
            && is_tag(&name.spelling())
            && self.takes_data()
    }

    /// What follows the quote of a tag. `None` if a payload has been opened and is due next.
    pub(super) fn tagged(&mut self) -> Result<Option<Term>> {
        let name = self.advance();
        let tag = Name::new(&name.spelling());
        self.count_nodes(1)?;
        // With a space before it, a bracket is the next argument and not the payload.
        let has_bracket = self.token.start == name.span().end && self.eat(Kind::Open);
        if !has_bracket || self.eat(Kind::Close) {
            return Ok(Some(Term::tagged(tag, Term::UNIT)));
        }
        self.open_bracket(Opener::Tuple(Some(tag), Vec::new())).map(|()| None)
    }

    /// What follows `[`. `None` if a list has been opened and its first item is due next.
    pub(super) fn list(&mut self) -> Result<Option<Term>> {
        if self.eat(Kind::CloseSquare) {
            return Ok(Some(Term::nil()));
        }
        self.open_bracket(Opener::List(Vec::new(), false)).map(|()| None)
    }

    /// Whether the current token separates or closes the parts of the innermost tuple or list.
    pub(super) fn at_end_of_part(&self) -> bool {
        match (&self.innermost.opener, self.token.kind) {
            (Opener::Bracket, Kind::Comma) => self.takes_data(),
            (Opener::Tuple(..), Kind::Comma | Kind::Close) => true,
            (Opener::List(..), Kind::CloseSquare) => true,
            (Opener::List(_, false), kind) => kind == Kind::Comma || self.token.text == "|",
            _ => false,
        }
    }

    /// Consumes the token after `part`. If that closes the tuple or list, this gives the whole.
    pub(super) fn end_part(&mut self, part: Term) -> Result<Option<Term>> {
        if !matches!(self.token.kind, Kind::Close | Kind::CloseSquare) {
            let is_bar = self.advance().kind != Kind::Comma;
            match &mut self.innermost.opener {
                Opener::Tuple(_, parts) => parts.push(part),
                Opener::List(items, after_bar) => {
                    items.push(part);
                    *after_bar = is_bar;
                }
                bracket => *bracket = Opener::Tuple(None, vec![part]),
            }
            return self.count_nodes(1).map(|()| None);
        }
        self.brackets -= 1;
        let prepend = |rest, item| Term::cons(item, rest);
        Ok(Some(match self.close().opener {
            Opener::List(items, true) => items.into_iter().rfold(part, prepend),
            Opener::List(items, false) => {
                self.count_nodes(2)?;
                Term::list(items.into_iter().chain([part]))
            }
            Opener::Tuple(tag, parts) => {
                let tuple = Term::tuple(parts.into_iter().chain([part]));
                tag.into_iter().fold(tuple, |payload, tag| Term::tagged(tag, payload))
            }
            _ => unreachable!("the caller saw a tuple or a list"),
        }))
    }
}
