//! Parses states in the notation in which they are printed, so that a failure file can begin at any
//! state.

use super::operand::identifier_number;
use super::{Parser, Result};
use crate::lexer::{Kind, Token, is_name};
use crate::{Cell, Isolation, Lid, Local, Rid, Shared, State, Store, Term};
use revcheck_harness::text::Diagnostic;
use revcheck_harness::text::quoted;

/// The most notes of one revision. They are kept in a list, so very many would take quadratic time.
const MAX_NOTES: usize = 1_000;

impl<'t> Parser<'t> {
    /// A state that makes up the whole text. Its braces and the commas in them are optional.
    pub(in crate::syntax) fn whole_state(&mut self) -> Result<State> {
        let mut state = State::default();
        if !self.eat_epsilon() {
            let braces = self.eat(Kind::OpenBrace);
            let end = if braces { Kind::CloseBrace } else { Kind::End };
            while !self.eat(end) {
                if self.token.text == "shared" {
                    let key = self.advance();
                    if !state.shared().is_empty() {
                        return Err(repeated(key));
                    }
                    state = state.with_shared(self.shared()?);
                    self.eat(Kind::Comma);
                    continue;
                }
                let key = self.key("@r", "a revision such as `@r1`")?;
                let revision = Rid(identifier_number(key)?);
                if state.get(revision).is_some() {
                    return Err(repeated(key));
                }
                state.insert(revision, self.local()?);
                self.eat(Kind::Comma);
            }
        }
        self.expect(Kind::End, "the end of the input")?;
        Ok(state)
    }

    fn local(&mut self) -> Result<Local> {
        self.expect(Kind::OpenAngle, "`⟨snapshot, local store, expression⟩`")?;
        let snapshot = self.store()?;
        self.expect(Kind::Comma, "`,` and the local store")?;
        let store = self.store()?;
        self.expect(Kind::Comma, "`,` and the expression")?;
        let expr = self.term()?;
        let (local, notes) = (Local::new(snapshot, store, expr), self.notes_and_end()?);
        Ok(notes.into_iter().fold(local, |local, (name, value)| local.with_note(&name, value)))
    }

    /// What follows the word `shared`: `↦ ⟨store, notes⟩`.
    fn shared(&mut self) -> Result<Shared> {
        self.expect(Kind::Arrow, "`↦`")?;
        self.expect(Kind::OpenAngle, "`⟨shared locations, notes⟩`")?;
        let (start, mut shared) = (self.token.start, Shared::new());
        for (l, cell) in self.store()?.iter() {
            if *cell != Cell::new(Isolation::Versioned, cell.value().clone()) {
                let message = format!("{l} is shared, so it cannot have an isolation type");
                return Err(Diagnostic::new(start..self.previous.span().end, message));
            }
            shared = shared.with(l, cell.value().clone());
        }
        let notes = self.notes_and_end()?;
        Ok(notes.into_iter().fold(shared, |shared, (name, value)| shared.with_note(&name, value)))
    }

    /// Any number of `, name = value`, and then `⟩`.
    fn notes_and_end(&mut self) -> Result<Vec<(String, Term)>> {
        let mut notes: Vec<(String, Term)> = Vec::new();
        while self.eat(Kind::Comma) {
            let name = self.token.spelling().into_owned();
            if !is_name(&name) {
                return Err(self.expected("a note such as `name = 1`"));
            }
            let key = self.advance();
            if notes.iter().any(|(known, _)| *known == name) {
                return Err(repeated(key));
            }
            if notes.len() == MAX_NOTES {
                return Err(Diagnostic::new(
                    key.span(),
                    format!("there are more than {MAX_NOTES} notes"),
                ));
            }
            self.expect(Kind::Equals, "`=` and the value of the note")?;
            notes.push((name, self.term()?));
        }
        self.expect(Kind::CloseAngle, "`⟩`")?;
        Ok(notes)
    }

    fn store(&mut self) -> Result<Store> {
        let mut store = Store::default();
        if self.eat_epsilon() {
            return Ok(store);
        }
        self.expect(Kind::OpenBrace, "a store such as `ε` or `{@l1 ↦ 0}`")?;
        while !self.eat(Kind::CloseBrace) {
            let key = self.key("@l", "a location such as `@l1`")?;
            let location = Lid(identifier_number(key)?);
            if store.get(location).is_some() {
                return Err(repeated(key));
            }
            store.insert(location, self.cell()?);
            if self.token.kind != Kind::CloseBrace {
                self.expect(Kind::Comma, "`,` or `}`")?;
            }
        }
        Ok(store)
    }

    fn cell(&mut self) -> Result<Cell> {
        self.in_cell = true;
        let value = self.term()?;
        self.in_cell = false;
        if !self.eat(Kind::OpenSquare) {
            return Ok(Cell::new(Isolation::Versioned, value));
        }
        let mut cell = Cell::new(self.isolation()?, value);
        if self.eat(Kind::Comma) {
            let digits = self.expect(Kind::Digits, "a number of writes")?;
            // The count is kept in a `u64` but read as an `i64`, so further writes cannot overflow
            // it.
            let writes = digits.spelling().parse::<i64>().map_err(|_| {
                Diagnostic::new(digits.span(), format!("writes are counted up to {}", i64::MAX))
            })?;
            cell = cell.with_writes(writes.unsigned_abs());
            if !matches!(self.token.text, "write" | "writes") {
                return Err(self.expected("`writes`"));
            }
            self.advance();
        }
        self.expect(Kind::CloseSquare, "`]`")?;
        Ok(cell)
    }

    /// An identifier with this prefix, and the `↦` after it.
    fn key(&mut self, prefix: &str, what: &str) -> Result<Token<'t>> {
        if !self.token.text.starts_with(prefix) {
            return Err(self.expected(what));
        }
        let key = self.expect(Kind::Identifier, what)?;
        self.expect(Kind::Arrow, "`↦`")?;
        Ok(key)
    }

    fn eat_epsilon(&mut self) -> bool {
        matches!(self.token.text, "ε" | "ϵ") && self.eat(Kind::Word)
    }
}

fn repeated(key: Token<'_>) -> Box<Diagnostic> {
    Diagnostic::new(key.span(), format!("{} is mapped twice", quoted(key.text)))
}
