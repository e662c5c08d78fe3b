//! Builds the error message for each way in which a text can fail to parse.

use std::ops::Range;

use super::{Call, Dialect, Opener, Parser, Pending};
use crate::lexer::{Kind, Token, keyword};
use crate::syntax::{MAX_BYTES, MAX_NESTING, hints};
use revcheck_harness::text::Diagnostic;
use revcheck_harness::text::quoted;

impl Parser<'_> {
    pub(super) fn empty(&self) -> Box<Diagnostic> {
        let what = match self.dialect {
            Dialect::Program => "program",
            Dialect::Term => "term",
            Dialect::State => "state",
        };
        let cause = if self.text.contains('#') { "holds only comments" } else { "is empty" };
        Diagnostic::new(0..0, format!("there is no {what}: the input {cause}"))
    }

    pub(super) fn expected(&self, what: &str) -> Box<Diagnostic> {
        Diagnostic::new(
            self.token.span(),
            format!("expected {what}, found {}", described(self.token)),
        )
    }

    /// The error for when the token just consumed, which came after `before`, cannot start an
    /// expression.
    pub(super) fn no_expression(&self, before: Token<'_>) -> Box<Diagnostic> {
        let found = self.previous;
        if found.kind == Kind::Minus {
            return match self.token.kind {
                Kind::Minus => {
                    Diagnostic::new(found.start..self.token.span().end, "unexpected `--`")
                        .help(hints::COMMENTS)
                }
                _ => Diagnostic::new(found.span(), "only a literal can take a minus sign")
                    .help("write `0 - x` to negate"),
            };
        }
        if let Some(Pending::Primitive(call)) = self.top()
            && found.kind != Kind::Foreign
        {
            return too_few_operands(call);
        }
        let after = match before.start < found.start {
            true => format!(" after {}", quoted(before.text)),
            false => String::new(),
        };
        let message = format!("expected an expression{after}, found {}", described(found));
        let error = Diagnostic::new(found.span(), message);
        match (before.kind, found.kind) {
            (Kind::Ref, Kind::Less) => error.help("write an isolation type as in `ref[max] 0`"),
            (Kind::In, Kind::End | Kind::Close) => {
                error.help("a `let` needs a body; write `unit` if nothing is left to do")
            }
            (_, Kind::OpenBrace) if self.dialect != Dialect::State && self.text.contains('↦') => {
                error.help(hints::STATES)
            }
            (_, Kind::Equals | Kind::Colon) => error,
            _ => self.with_symbol_hint(error, found),
        }
    }

    pub(super) fn no_binder(&self, what: &str) -> Box<Diagnostic> {
        let token = self.token;
        if self.previous.text == "\\" && hints::is_tex_command(token.text) {
            return tex_command(self.previous.start..token.span().end);
        }
        if keyword(&token.spelling()).is_some() {
            let message = format!("{} is a keyword, so it cannot be a name", quoted(token.text));
            return Diagnostic::new(token.span(), message).help("choose another name");
        }
        match token.kind {
            Kind::Lambda if token.text != "\\" => {
                self.expected(what).help("`λ` starts a function, so no name can start with it")
            }
            Kind::Open => self.expected(what).help("write names without brackets or commas"),
            _ => self.expected(what),
        }
    }

    pub(super) fn unknown_isolation(&self, known: &[&str]) -> Box<Diagnostic> {
        let all = format!("the isolation types are {}", hints::listed(known));
        if self.token.kind != Kind::Word {
            return self.expected("an isolation type").help(all);
        }
        let word = self.token.spelling();
        let error =
            Diagnostic::new(self.token.span(), format!("unknown isolation type {}", quoted(&word)));
        let lower = word.to_lowercase();
        let shares_start = |name: &&str| name.starts_with(&lower) || lower.starts_with(name);
        let near = hints::nearest(&word, known.iter().copied());
        let near = near.filter(|&(_, edits)| hints::is_slip(&word, edits)).map(|(name, _)| name);
        match near.or_else(|| known.iter().copied().find(shares_start)) {
            Some(name) => error.help(format!("did you mean {}?", quoted(name))).help(all),
            None => error.help(all),
        }
    }

    /// The error for when the current token neither continues the operand before it nor closes what
    /// is open.
    pub(super) fn unexpected(&self) -> Box<Diagnostic> {
        let token = self.token;
        let stray = || Diagnostic::new(token.span(), format!("unexpected {}", described(token)));
        let in_let = matches!(self.innermost.opener, Opener::Let(_));
        match token.kind {
            Kind::Let if in_let && self.previous.kind != Kind::Semicolon => self.unclosed(),
            Kind::Let | Kind::If => {
                let end = self.previous.span().end;
                Diagnostic::new(end..end, format!("expected `;` before {}", described(token)))
                    .related(token.span(), "this starts another statement")
                    .help("end a statement with `;`, or put an argument in brackets")
            }
            Kind::Equals if matches!(self.innermost.opener, Opener::If) => {
                stray().help("write `==` to compare")
            }
            Kind::Dot if self.previous.kind == Kind::Digits => {
                stray().help("numbers are integers: there are no fractions")
            }
            Kind::End | Kind::Close | Kind::In | Kind::Then | Kind::Else => {
                let awaited = self.enclosures.iter().any(|open| open.opener.closer() == token.kind);
                let in_conditional =
                    matches!(self.innermost.opener, Opener::If | Opener::Question(_));
                if awaited || (in_conditional && token.kind == Kind::Else) {
                    return self.unclosed();
                }
                let (message, help) = match token.kind {
                    Kind::Close => {
                        ("this `)` has no `(`", "remove it, or open a bracket before it")
                    }
                    Kind::In => ("this `in` has no `let`", hints::BINDINGS),
                    Kind::Then => ("this `then` has no `if`", "write `if c then a else b`"),
                    _ => ("this `else` has no `if`", "write `if c then a else b`"),
                };
                Diagnostic::new(token.span(), message).help(help)
            }
            Kind::CloseAngle | Kind::CloseBrace | Kind::Comma if self.dialect == Dialect::State => {
                self.unclosed()
            }
            Kind::Colon | Kind::OpenBrace if matches!(self.innermost.opener, Opener::If) => {
                self.unclosed()
            }
            Kind::CloseSquare
                if self.enclosures.iter().any(|open| open.opener.closer() == token.kind) =>
            {
                self.unclosed()
            }
            _ => self.with_symbol_hint(stray(), token),
        }
    }

    fn with_symbol_hint(&self, error: Box<Diagnostic>, token: Token<'_>) -> Box<Diagnostic> {
        let (before, after) = (&self.text[..token.start], &self.text[token.span().end..]);
        let hint = match token.text {
            "$" => Some(hints::for_dollar(before, after)),
            symbol if self.takes_data() => {
                hints::for_symbol_in_data(symbol).or(hints::for_symbol(symbol))
            }
            symbol => hints::for_symbol(symbol),
        };
        hint.into_iter().fold(error, |error, hint| error.help(hint))
    }

    /// The error for when the innermost enclosure should have been closed by now.
    fn unclosed(&self) -> Box<Diagnostic> {
        let opening = self.innermost.span.clone();
        let end = self.previous.span().end;
        match self.innermost.opener {
            Opener::Start => self.expected("the end of the input"),
            Opener::List(..) => {
                let label = format!("expected `]` before {}", described(self.token));
                Diagnostic::new(opening, "this `[` is never closed")
                    .related(self.token.span(), label)
            }
            Opener::Bracket | Opener::Tuple(..) => {
                let label = format!("expected `)` before {}", described(self.token));
                Diagnostic::new(opening, "this `(` is never closed")
                    .related(self.token.span(), label)
            }
            Opener::Let(_) => {
                let trailing =
                    (self.previous.kind == Kind::Semicolon).then_some(self.previous.start);
                let place = self.innermost.likely_end.or(trailing).unwrap_or(end);
                let (width, help) = match self.text[place..].starts_with(';') && place != end {
                    true => (1, "write `in` for this `;`, as in `let x = value in body`"),
                    false => (0, "add `in` after the value, as in `let x = value in body`"),
                };
                Diagnostic::new(place..place + width, "expected `in` after the value of a `let`")
                    .related(opening, "this `let` has no `in`")
                    .help(help)
            }
            Opener::If => self
                .expected("`then`")
                .related(opening, "for this `if`")
                .help("write `if c then a else b`"),
            Opener::Then(_) => {
                let place = self.innermost.likely_end.unwrap_or(end);
                Diagnostic::new(place..place, "expected `else`")
                    .related(opening, "this `if` has no `else`")
                    .help("add `else unit` if there is nothing to do otherwise")
            }
            Opener::Question(_) => {
                self.expected("`:`").related(opening, "for this `?`").help("write `c ? a : b`")
            }
        }
    }
}

impl Opener {
    fn closer(&self) -> Kind {
        match self {
            Opener::Start => Kind::End,
            Opener::Bracket | Opener::Tuple(..) => Kind::Close,
            Opener::List(..) => Kind::CloseSquare,
            Opener::Let(_) => Kind::In,
            Opener::If => Kind::Then,
            Opener::Then(_) => Kind::Else,
            Opener::Question(_) => Kind::Colon,
        }
    }
}

/// A token for a message. A stray character may look like another or like nothing, so it gets its
/// code point too.
fn described(token: Token<'_>) -> String {
    match token.text.chars().next() {
        None => "the end of the input".into(),
        Some(c) if c.is_control() => format!("control character U+{:04X}", u32::from(c)),
        Some(c) if token.kind == Kind::Foreign && !c.is_ascii() => {
            format!("{} (U+{:04X})", quoted(token.text), u32::from(c))
        }
        Some('`') => "backtick".into(),
        Some(_) => quoted(token.text),
    }
}

/// `let rec f` and `let mut x` would otherwise pass for functions named `rec` and `mut`.
pub(super) fn foreign_modifier(word: Token<'_>) -> Option<Box<Diagnostic>> {
    let help = match word.text {
        "rec" => hints::RECURSION,
        "mut" | "mutable" => "make a location with `let x = ref 0 in`",
        _ => return None,
    };
    Some(Diagnostic::new(word.span(), format!("there is no `let {}`", word.text)).help(help))
}

pub(super) fn too_few_operands(call: &Call) -> Box<Diagnostic> {
    let (name, arity, given) = (quoted(call.name.as_str()), call.arity, call.operands.len());
    let plural = if arity == 1 { "" } else { "s" };
    let message = format!("{name} takes {arity} operand{plural}, but has {given}");
    Diagnostic::new(call.span.clone(), message)
}

pub(super) fn tex_command(span: Range<usize>) -> Box<Diagnostic> {
    Diagnostic::new(span, "TeX commands are not part of the language").help(hints::TEX)
}

pub(super) fn too_deep(bracket: Range<usize>) -> Box<Diagnostic> {
    Diagnostic::new(bracket, format!("brackets nest deeper than the limit of {MAX_NESTING}"))
}

/// The error for a text that is within the limits as written, but not once it is printed in full.
/// `bytes` is its printed length.
pub(super) fn too_large_in_full(bytes: usize) -> Box<Diagnostic> {
    let excess = match bytes >= MAX_BYTES {
        true => format!("is longer than the limit of {} MiB", MAX_BYTES >> 20),
        false => format!("nests brackets deeper than the limit of {MAX_NESTING}"),
    };
    Diagnostic::new(0..0, format!("written out in full, the text {excess}"))
}
