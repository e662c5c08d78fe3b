//! Parses tokens into terms, by operator precedence over an explicit stack.
//!
//! The parser alternates between reading an operand (`operand.rs`) and the token after it
//! (`operator.rs`). Constructs that lack their last operand wait in `pending`, and those that lack
//! a closing token in `enclosures`. Nothing recurses, so no input overflows the thread's stack.

mod data;
mod errors;
mod operand;
mod operator;
mod scope;
mod state;

use std::ops::Range;

use super::{MAX_BYTES, MAX_NESTING, MAX_NODES, SyntaxError, Warning, printer};
use crate::lexer::{Kind, Lexer, Token};
use crate::{Isolation, Name, Op, Semantics, Term};
use printer::Level;
use revcheck_harness::text::Diagnostic;
use scope::Scope;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

const MAX_WARNINGS: usize = 20;

/// What the text is meant to hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    Program,
    Term,
    State,
}

/// A construct that lacks only its last operand.
enum Pending {
    Ref(Isolation),
    /// `!` or `rjoin`.
    Prefix(fn(Term) -> Term),
    Fork(Range<usize>),
    /// Unlike the others, this may lack several operands.
    Primitive(Box<Call>),
    Apply(Term),
    Op(Op, Term),
    Assign(Term),
    Else(Term, Term),
    Seq(Term),
    Lambda(Name),
    LetBody(Name, Term),
}

/// A primitive and the operands read so far.
struct Call {
    name: Name,
    span: Range<usize>,
    arity: usize,
    operands: Vec<Term>,
}

impl Pending {
    fn level(&self) -> Level {
        match self {
            Pending::Ref(_) | Pending::Prefix(_) | Pending::Fork(_) | Pending::Primitive(_) => {
                Level::Prefix
            }
            Pending::Apply(_) => Level::App,
            Pending::Op(op, _) => Level::of(*op),
            Pending::Assign(_) | Pending::Else(..) => Level::Stmt,
            Pending::Seq(_) | Pending::Lambda(_) | Pending::LetBody(..) => Level::Expr,
        }
    }
}

/// A construct that is waiting for a closing token.
enum Opener {
    /// The whole term.
    Start,
    Bracket,
    Let(Name),
    If,
    Then(Term),
    Question(Term),
    /// A round bracket with a comma in it, or the one after a tag, and the parts read so far.
    Tuple(Option<Name>, Vec<Term>),
    /// A square bracket, with the items read so far and whether the `|` has been read.
    List(Vec<Term>, bool),
}

struct Enclosure {
    opener: Opener,
    span: Range<usize>,
    /// How much of `pending` lies outside.
    base: usize,
    /// The indentation of the line on which the current statement began.
    indent: usize,
    /// Where the closing token most likely belongs, should it never come.
    likely_end: Option<usize>,
}

pub(super) struct Parser<'t> {
    text: &'t str,
    semantics: &'t Semantics,
    dialect: Dialect,
    lexer: Lexer<'t>,
    /// The first token not yet consumed, and the last one consumed.
    token: Token<'t>,
    previous: Token<'t>,
    pending: Vec<Pending>,
    innermost: Enclosure,
    enclosures: Vec<Enclosure>,
    /// The `\` and `let` that are operands without brackets, by their place in `pending`.
    bare_binders: Vec<(usize, Range<usize>)>,
    scope: Scope,
    brackets: usize,
    /// Whether a stored value is being read, which `[max]` may follow.
    in_cell: bool,
    nodes: usize,
    warnings: Vec<Diagnostic>,
    /// Where the warnings past `MAX_WARNINGS` begin, and their number.
    more_warnings: Option<(Range<usize>, usize)>,
}

impl<'t> Parser<'t> {
    pub fn run<T>(
        text: &'t str,
        semantics: &'t Semantics,
        dialect: Dialect,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> std::result::Result<T, SyntaxError> {
        if text.len() > MAX_BYTES {
            let message = format!("the text is longer than the limit of {} MiB", MAX_BYTES >> 20);
            return Err(SyntaxError(Diagnostic::new(0..0, message)));
        }
        let mut lexer = Lexer::new(text);
        let token = lexer.next();
        let mut parser = Parser {
            text,
            semantics,
            dialect,
            lexer,
            token,
            previous: token,
            pending: Vec::new(),
            innermost: Enclosure {
                opener: Opener::Start,
                span: 0..0,
                base: 0,
                indent: 0,
                likely_end: None,
            },
            enclosures: Vec::new(),
            bare_binders: Vec::new(),
            scope: Scope::default(),
            brackets: 0,
            in_cell: false,
            nodes: 0,
            warnings: Vec::new(),
            more_warnings: None,
        };
        let result = if token.kind == Kind::End { Err(parser.empty()) } else { read(&mut parser) };
        result.map_err(|error| SyntaxError(parser.with_suspect(error).located_in(text)))
    }

    /// A term that makes up the whole text.
    pub fn whole_term(&mut self) -> Result<Term> {
        let term = self.term()?;
        if self.token.kind != Kind::End {
            return Err(self.unexpected());
        }
        // Printing writes shorthands out in full, and the printed text must be within the limits
        // too. A short text needs no check, since each of its bytes gives at most one bracket and a
        // few bytes.
        if self.text.len() > MAX_NESTING {
            let (bytes, nesting) = printer::measure(&term);
            if bytes >= MAX_BYTES || nesting > MAX_NESTING {
                return Err(errors::too_large_in_full(bytes));
            }
        }
        Ok(term)
    }

    /// A term, up to the first token that cannot continue it.
    fn term(&mut self) -> Result<Term> {
        loop {
            let operand = self.operand()?;
            if let Some(term) = self.after_operand(operand)? {
                return Ok(term);
            }
        }
    }

    fn advance(&mut self) -> Token<'t> {
        self.previous = std::mem::replace(&mut self.token, self.lexer.next());
        self.previous
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.token.kind == kind;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Result<Token<'t>> {
        if self.token.kind == kind { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    fn count_nodes(&mut self, nodes: usize) -> Result<()> {
        self.nodes += nodes;
        if self.nodes > MAX_NODES {
            let message = format!("the text holds more than the limit of {MAX_NODES} nodes");
            return Err(Diagnostic::new(self.previous.span(), message));
        }
        Ok(())
    }

    /// The innermost pending construct, unless it lies outside the innermost enclosure.
    fn top(&self) -> Option<&Pending> {
        self.pending[self.innermost.base..].last()
    }

    fn push(&mut self, pending: Pending) -> Result<()> {
        let nodes = match pending {
            // The nodes of these were already counted when `let`, `if` or `?` was read.
            Pending::LetBody(..) | Pending::Else(..) => 0,
            Pending::Seq(_) => 2,
            _ => 1,
        };
        if let Pending::Lambda(name) | Pending::LetBody(name, _) = pending {
            self.scope.bind(name);
        }
        self.pending.push(pending);
        self.count_nodes(nodes)
    }

    /// Completes, from the inside out, each pending construct that binds as tightly as `level`.
    fn reduce(&mut self, mut term: Term, level: Level) -> Result<Term> {
        while self.top().is_some_and(|top| top.level() >= level) {
            term = self.complete_top(term)?;
        }
        Ok(term)
    }

    fn complete_top(&mut self, last: Term) -> Result<Term> {
        let pending = self.pending.pop().expect("the caller saw a pending construct");
        if let Pending::Lambda(_) | Pending::LetBody(..) = pending {
            self.scope.unbind();
            self.bare_binders.pop_if(|(place, _)| *place == self.pending.len());
        }
        Ok(match pending {
            Pending::Ref(isolation) => Term::new_ref(isolation, last),
            Pending::Prefix(make) => make(last),
            Pending::Fork(keyword) => {
                self.warn_of_forked_function(keyword, &last);
                Term::fork(last)
            }
            Pending::Primitive(mut call) => {
                call.operands.push(last);
                if call.operands.len() < call.arity {
                    return Err(errors::too_few_operands(&call));
                }
                Term::prim(call.name, call.operands)
            }
            Pending::Apply(function) => Term::app(function, last),
            Pending::Op(op, left) => Term::op(op, left, last),
            Pending::Assign(target) => Term::set(target, last),
            Pending::Else(condition, then) => Term::ite(condition, then, last),
            Pending::Seq(first) => Term::seq(first, last),
            Pending::Lambda(name) => Term::lam(name, last),
            Pending::LetBody(name, value) => Term::let_in(name, value, last),
        })
    }

    fn open(&mut self, opener: Opener, span: Range<usize>) {
        let (base, indent) = (self.pending.len(), self.previous.indent);
        let inner = Enclosure { opener, span, base, indent, likely_end: None };
        self.enclosures.push(std::mem::replace(&mut self.innermost, inner));
    }

    /// Like [`Parser::open`], for a round or square bracket that has just been consumed.
    fn open_bracket(&mut self, opener: Opener) -> Result<()> {
        self.brackets += 1;
        if self.brackets > MAX_NESTING {
            return Err(errors::too_deep(self.previous.span()));
        }
        self.open(opener, self.previous.span());
        Ok(())
    }

    /// Consumes the closing token of the innermost enclosure, which is not the whole term.
    fn close(&mut self) -> Enclosure {
        self.advance();
        let outer = self.enclosures.pop().expect("the whole term encloses the rest");
        std::mem::replace(&mut self.innermost, outer)
    }

    fn warn(&mut self, span: Range<usize>, warning: impl FnOnce(&Self) -> Box<Diagnostic>) {
        if self.dialect != Dialect::Program {
            return;
        }
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(*warning(self));
        } else {
            self.more_warnings.get_or_insert((span, 0)).1 += 1;
        }
    }

    pub fn take_warnings(&mut self) -> Vec<Warning> {
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.sort_by_key(|warning| warning.start());
        warnings.extend(self.more_warnings.take().map(|(span, count)| {
            *Diagnostic::new(span, format!("further warnings from here on are left out: {count}"))
        }));
        warnings
            .into_iter()
            .map(|warning| Warning(Box::new(warning).located_in(self.text)))
            .collect()
    }
}
