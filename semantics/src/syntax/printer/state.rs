//! Prints stores and states in the paper's notation, followed by any state that an extension keeps.

use std::fmt;

use super::layout::Page;
use super::pieces::Piece::{Break, End, SoftBreak, Text};
use super::pieces::{GROUP, INDENT, Piece, Pieces};
use crate::{Cell, Isolation, Local, Rid, Shared, State, Store, Term};

/// Takes pieces one by one, so that [`abbreviate`](super::abbreviate) can stop early.
struct Sink<F>(F);

impl<F: FnMut(Piece) -> fmt::Result> Sink<F> {
    fn all(&mut self, pieces: impl IntoIterator<Item = Piece>) -> fmt::Result {
        pieces.into_iter().try_for_each(&mut self.0)
    }

    fn term(&mut self, term: &Term) -> fmt::Result {
        self.all(Pieces::new(term, None))
    }

    fn cell(&mut self, cell: &Cell) -> fmt::Result {
        self.all(Pieces::stored(cell.value()))?;
        let isolation = [Text(" ["), Text(cell.isolation().name())];
        match cell.writes() {
            0 if cell.isolation() == Isolation::Versioned => Ok(()),
            0 => self.all(isolation.into_iter().chain([Text("]")])),
            writes => {
                let end = Text(if writes == 1 { " write]" } else { " writes]" });
                self.all(isolation.into_iter().chain([Text(", "), Piece::Digits(writes), end]))
            }
        }
    }

    fn store(&mut self, store: &Store) -> fmt::Result {
        if store.is_empty() {
            return self.all([Text("ε")]);
        }
        self.all([GROUP, Text("{"), INDENT, SoftBreak])?;
        for (index, (location, cell)) in store.iter().enumerate() {
            if index > 0 {
                self.all([Text(","), Break])?;
            }
            self.all([Piece::Lid(location), Text(" ↦ ")])?;
            self.cell(cell)?;
        }
        self.all([End, SoftBreak, Text("}"), End])
    }

    fn local(&mut self, local: &Local) -> fmt::Result {
        self.all([GROUP, Text("⟨"), INDENT, SoftBreak])?;
        for store in [local.snapshot(), local.store()] {
            self.store(store)?;
            self.all([Text(","), Break])?;
        }
        self.term(local.expr())?;
        self.notes_and_end(local)
    }

    /// The shared part of a state, which is kept as a local state with only a store and notes.
    fn shared(&mut self, shared: &Local) -> fmt::Result {
        self.all([GROUP, Text("⟨"), INDENT, SoftBreak])?;
        self.store(shared.store())?;
        self.notes_and_end(shared)
    }

    /// `@r1 ↦ ⟨…⟩`, or `shared ↦ ⟨…⟩`.
    fn part(&mut self, r: Rid, local: &Local) -> fmt::Result {
        if r == Rid::SHARED {
            self.all([Text("shared ↦ ")])?;
            return self.shared(local);
        }
        self.all([Piece::Rid(r), Text(" ↦ ")])?;
        self.local(local)
    }

    fn notes_and_end(&mut self, local: &Local) -> fmt::Result {
        for (name, value) in local.notes() {
            self.all([Text(","), Break, Text(name.as_str()), Text(" = ")])?;
            self.term(value)?;
        }
        self.all([End, SoftBreak, Text("⟩"), End])
    }
}

fn one_line(f: &mut fmt::Formatter<'_>) -> Sink<impl FnMut(Piece) -> fmt::Result> {
    Sink(move |piece: Piece| piece.write(f))
}

/// `3`, `3 [max]` or `3 [max, 2 writes]`: what differs from a plain, unwritten cell follows the value.
impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        one_line(f).cell(self)
    }
}

/// `{@l1 ↦ true, @l2 ↦ 3 [max]}`, or `ε`.
impl fmt::Display for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        one_line(f).store(self)
    }
}

/// `⟨{@l1 ↦ 3}, name = value⟩`: the shared locations, and then any notes.
impl fmt::Display for Shared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(shared) => one_line(f).shared(shared),
            None => f.write_str("⟨ε⟩"),
        }
    }
}

/// `⟨snapshot, local store, expression⟩`, with `, name = value` before the `⟩` for each note.
impl fmt::Display for Local {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        one_line(f).local(self)
    }
}

/// `{@r1 ↦ ⟨ε, ε, rjoin @r2⟩, @r2 ↦ ⟨ε, ε, unit⟩}`, or `ε`. A shared part comes last, as
/// `shared ↦ ⟨…⟩`.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.flattened();
        if parts.is_empty() {
            return f.write_str("ε");
        }
        for (index, (revision, local)) in parts.iter().enumerate() {
            f.write_str(if index == 0 { "{" } else { ", " })?;
            one_line(f).part(revision, local)?;
        }
        f.write_str("}")
    }
}

/// A state with each revision on a line of its own, broken further to fit `width` columns. There is
/// no final newline.
pub fn print_state(state: &State, width: usize) -> String {
    let state = state.flattened();
    if state.is_empty() {
        return state.to_string();
    }
    let lines = state.iter().map(|(revision, local)| {
        let mut pieces = Vec::new();
        let mut sink = Sink(|piece| {
            pieces.push(piece);
            Ok(())
        });
        sink.part(revision, local).expect("a vector takes every piece");
        Page::broken(pieces.into_iter(), width).text
    });
    lines.collect::<Vec<_>>().join("\n")
}
