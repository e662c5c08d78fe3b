//! The `.rev` language: reading terms and states from text, and writing them back.
//!
//! A file goes through [`decode`] and then [`parse`]. `Display` writes a term or a state on one
//! line, and [`print()`] and [`print_state`] break long ones.
//!
//! ```
//! use revcheck_semantics::{Semantics, syntax};
//!
//! let text = syntax::decode("(λx. x := 1) • ref 0".as_bytes())?;
//! let parsed = syntax::parse(&text, &Semantics::new())?;
//! assert_eq!(parsed.program().to_string(), "let x = ref 0 in x := 1");
//! assert_eq!(syntax::print(parsed.program(), 20), "let x = ref 0 in\nx := 1");
//!
//! let error = syntax::parse("let x = ref 0 in x = 1", &Semantics::new()).unwrap_err();
//! assert_eq!((error.line(), error.column()), (1, 20));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Printing and then parsing gives back the same term, provided that the name of each variable
//! passes [`is_name`] and is not a primitive's. `_` may bind.

mod hints;
mod parser;
mod printer;

use std::str::FromStr;

pub use printer::{print, print_marked, print_state};
pub use revcheck_harness::text::{
    DecodeError, MAX_BYTES, SyntaxError, Warning, abbreviate, decode,
};

pub use crate::lexer::is_name;
use crate::{Semantics, State, Term};
use parser::{Dialect, Parser};

/// The most nodes in a text, counted as [`Term::size`] does.
pub const MAX_NODES: usize = 2_000_000;

/// The most round brackets that may be open at once.
pub const MAX_NESTING: usize = 100_000;

/// The highest number in an identifier such as `@l1`. It leaves room for fresh ones.
pub const MAX_IDENTIFIER: u32 = 1_000_000_000;

/// A program, and what looks like a slip in it.
#[derive(Clone, Debug)]
pub struct Parsed {
    program: Term,
    warnings: Vec<Warning>,
}

impl Parsed {
    /// The program, with `let` and `;` expanded.
    pub fn program(&self) -> &Term {
        &self.program
    }

    /// The warnings, in the order of the text. After the first 20, one more counts the rest.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Parses a program, with the primitives and isolation types of `semantics`.
///
/// A program holds no location or revision identifier. It may be open, which earns a warning.
pub fn parse(text: &str, semantics: &Semantics) -> Result<Parsed, SyntaxError> {
    let read = |parser: &mut Parser<'_>| Ok((parser.whole_term()?, parser.take_warnings()));
    let (program, warnings) = Parser::run(text, semantics, Dialect::Program, read)?;
    Ok(Parsed { program, warnings })
}

/// Parses any term: like [`parse`], but takes the identifiers `@l1` and `@r1`, and never warns.
pub fn parse_term(text: &str, semantics: &Semantics) -> Result<Term, SyntaxError> {
    Parser::run(text, semantics, Dialect::Term, Parser::whole_term)
}

/// Parses a state as `Display` or [`print_state`] writes it. `->` may stand for `↦`.
pub fn parse_state(text: &str, semantics: &Semantics) -> Result<State, SyntaxError> {
    Parser::run(text, semantics, Dialect::State, Parser::whole_state)
}

/// [`parse_term`] in the standard calculus.
impl FromStr for Term {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        parse_term(text, &Semantics::new())
    }
}

/// [`parse_state`] in the standard calculus.
impl FromStr for State {
    type Err = SyntaxError;

    fn from_str(text: &str) -> Result<Self, SyntaxError> {
        parse_state(text, &Semantics::new())
    }
}
