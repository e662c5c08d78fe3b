//! Parses the start of an expression: an atom such as a name or a number, and any keywords and
//! brackets that open before it.

use std::ops::Range;

use super::{Call, Dialect, Opener, Parser, Pending, Result, errors};
use crate::lexer::{Kind, Token};
use crate::syntax::printer::Level;
use crate::syntax::{MAX_IDENTIFIER, hints};
use crate::{Expr, Isolation, Lid, Name, Primitive, Rid, Term};
use revcheck_harness::text::Diagnostic;
use revcheck_harness::text::quoted;

impl<'t> Parser<'t> {
    /// Reads up to and including the next atom, leaving pending whatever opens before it.
    pub(super) fn operand(&mut self) -> Result<Term> {
        loop {
            if self.top().is_none_or(|top| top.level() == Level::Expr) {
                self.innermost.indent = self.token.indent;
            }
            if let Some(atom) = self.atom_or_opening()? {
                self.count_nodes(1)?;
                return Ok(atom);
            }
        }
    }

    fn atom_or_opening(&mut self) -> Result<Option<Term>> {
        let before = self.previous;
        let token = self.advance();
        match token.kind {
            Kind::Unit => return Ok(Some(Term::UNIT)),
            Kind::True | Kind::False => return Ok(Some(Term::bool(token.kind == Kind::True))),
            Kind::Digits => return self.integer(token).map(Some),
            Kind::Minus if self.token.kind == Kind::Digits => {
                self.warn_of_double_minus(before, token);
                self.advance();
                return self.integer(token).map(Some);
            }
            Kind::Identifier => return self.identifier(token).map(Some),
            Kind::Word => return self.word(token),
            Kind::Open if self.eat(Kind::Close) => return Ok(Some(Term::UNIT)),
            Kind::Open => self.open_bracket(Opener::Bracket)?,
            Kind::OpenSquare if self.takes_data() => return self.list(),
            Kind::Foreign if self.is_tag(token, self.token) => return self.tagged(),
            Kind::Ref => {
                let isolation = self.isolation_after_ref()?;
                self.push(Pending::Ref(isolation))?;
            }
            Kind::Bang => self.push(Pending::Prefix(Term::get))?,
            Kind::Fork => self.push(Pending::Fork(token.span()))?,
            Kind::Join => self.push(Pending::Prefix(Term::join))?,
            Kind::Lambda => self.function(token)?,
            Kind::Let => self.definition(token)?,
            Kind::If => {
                self.count_nodes(1)?;
                self.open(Opener::If, token.span());
            }
            _ => return Err(self.no_expression(before)),
        }
        Ok(None)
    }

    /// The literal whose digits were just consumed, and which begins at `first`.
    fn integer(&mut self, first: Token<'t>) -> Result<Term> {
        let span = first.start..self.previous.span().end;
        let magnitude = self.previous.spelling().parse::<i128>().ok();
        let sign = if first.kind == Kind::Minus { -1 } else { 1 };
        let Some(value) = magnitude.and_then(|n| i64::try_from(sign * n).ok()) else {
            let help = format!("integers run from ({}) to {}", i64::MIN, i64::MAX);
            return Err(Diagnostic::new(span, "this integer does not fit in 64 bits").help(help));
        };
        if self.token.kind == Kind::Word && self.token.start == span.end {
            let span = span.start..self.token.span().end;
            self.warn(span.clone(), |parser| {
                let text = quoted(&parser.text[span.clone()]);
                Diagnostic::new(span, format!("{text} is a number applied to a name"))
                    .help("integers are plain decimal digits, and a product needs its `*`")
            });
            self.scope.excuse(Name::new(&self.token.spelling()));
        }
        Ok(Term::int(value))
    }

    /// `x -- 1` is `x - (-1)`, but elsewhere `--` starts a comment or decrements.
    fn warn_of_double_minus(&mut self, first: Token<'t>, second: Token<'t>) {
        if first.kind == Kind::Minus && first.span().end == second.start {
            let span = first.start..second.span().end;
            self.warn(span.clone(), |_| {
                Diagnostic::new(span, "`--` subtracts a negative number, so this adds")
                    .help("write one `-` to subtract, or `- (-1)` if the number is negative")
                    .help(hints::COMMENTS)
            });
        }
    }

    fn identifier(&self, token: Token<'t>) -> Result<Term> {
        let location = token.text.starts_with("@l");
        if self.dialect == Dialect::Program {
            let (what, maker) =
                if location { ("location", "ref 0") } else { ("revision", "rfork e") };
            let message = format!("a program cannot hold a {what} identifier");
            let help = format!("identifiers arise as it runs: name one with `let x = {maker} in`");
            return Err(Diagnostic::new(token.span(), message).help(help));
        }
        let number = identifier_number(token)?;
        Ok(if location { Term::loc(Lid(number)) } else { Term::rev(Rid(number)) })
    }

    fn word(&mut self, token: Token<'t>) -> Result<Option<Term>> {
        let spelling = token.spelling();
        let name = Name::new(&spelling);
        let is_hidden = self.semantics.primitive(name).is_some_and(Primitive::is_run_time_only);
        if is_hidden && self.dialect == Dialect::Program {
            let message = format!("{} occurs only while a program runs", quoted(&spelling));
            return Err(Diagnostic::new(token.span(), message).help("a program cannot hold it"));
        }
        match self.arity(name) {
            Some(0) => return Ok(Some(Term::prim(name, []))),
            Some(arity) => {
                let call = Call { name, span: token.span(), arity, operands: Vec::new() };
                self.push(Pending::Primitive(Box::new(call)))?;
            }
            None if spelling == "fun" && self.parameters_and_arrow_follow() => {
                self.function(token)?
            }
            None if name == Name::WILDCARD => {
                return Err(Diagnostic::new(token.span(), "`_` binds a value but cannot be used")
                    .help("give the variable a name where it is bound"));
            }
            None => {
                self.note_use(name, token);
                return Ok(Some(Term::var(name)));
            }
        }
        Ok(None)
    }

    /// Libraries fork a closure without parameters, but `rfork` delays its operand itself.
    pub(super) fn warn_of_forked_function(&mut self, keyword: Range<usize>, operand: &Term) {
        if matches!(operand.view(), Expr::Lam(parameter, _) if parameter == Name::WILDCARD) {
            self.warn(keyword.clone(), |_| {
                Diagnostic::new(keyword, "this forks a function, which the revision never calls")
                    .help("fork the body itself, as in `rfork (x := 1)`")
            });
        }
    }

    fn arity(&self, name: Name) -> Option<usize> {
        self.semantics.primitive(name).map(|primitive| primitive.operands().len())
    }

    /// `fun` is an ordinary name except in `fun x -> e`.
    fn parameters_and_arrow_follow(&self) -> bool {
        let (mut token, mut lexer) = (self.token, self.lexer.clone());
        loop {
            match token.kind {
                // Stopping at the next `fun` keeps the lookahead linear.
                Kind::Word if token.spelling() != "fun" => {}
                Kind::Open if lexer.next().kind == Kind::Close => {}
                kind => return matches!(kind, Kind::Arrow | Kind::Dot),
            }
            token = lexer.next();
        }
    }

    /// The parameters and the dot after `\` or `fun`.
    fn function(&mut self, keyword: Token<'t>) -> Result<()> {
        let first = self.token;
        let name = self.binder("a parameter")?;
        // `\lambda x. e` would otherwise pass for a function of two parameters.
        if keyword.text == "\\" && hints::is_tex_command(first.text) && self.token.kind != Kind::Dot
        {
            return Err(errors::tex_command(keyword.start..first.span().end));
        }
        self.note_binder(keyword.span());
        self.push(Pending::Lambda(name))?;
        self.parameters()?;
        if self.eat(Kind::Dot) || self.eat(Kind::Arrow) {
            return Ok(());
        }
        Err(self.expected("`.` after the parameters").help(hints::FUNCTIONS))
    }

    /// The name, any parameters and the `=` after `let`.
    fn definition(&mut self, keyword: Token<'t>) -> Result<()> {
        self.count_nodes(2)?;
        let first = self.token;
        let name = self.binder("a name after `let`")?;
        if self.token.kind == Kind::Word
            && let Some(error) = errors::foreign_modifier(first)
        {
            return Err(error);
        }
        self.open(Opener::Let(name), keyword.span());
        self.parameters()?;
        if self.eat(Kind::Equals) {
            return Ok(());
        }
        Err(self.expected("`=`").help(hints::BINDINGS))
    }

    fn parameters(&mut self) -> Result<()> {
        while self.token.kind == Kind::Word || self.at_empty_brackets() {
            let name = self.binder("a parameter")?;
            self.push(Pending::Lambda(name))?;
        }
        Ok(())
    }

    fn at_empty_brackets(&self) -> bool {
        self.token.kind == Kind::Open && self.lexer.clone().next().kind == Kind::Close
    }

    /// A name to bind, or `()`, which binds nothing.
    fn binder(&mut self, what: &str) -> Result<Name> {
        if self.at_empty_brackets() {
            self.advance();
            self.advance();
            return Ok(Name::WILDCARD);
        }
        if self.token.kind != Kind::Word {
            return Err(self.no_binder(what));
        }
        let token = self.advance();
        let name = Name::new(&token.spelling());
        if self.arity(name).is_some() {
            let message = format!("{} is a primitive, so it cannot be a name", quoted(token.text));
            return Err(Diagnostic::new(token.span(), message).help("choose another name"));
        }
        Ok(name)
    }

    fn isolation_after_ref(&mut self) -> Result<Isolation> {
        if self.token.kind != Kind::OpenSquare || self.at_list_after_ref() {
            return Ok(Isolation::Versioned);
        }
        self.advance();
        let isolation = self.isolation()?;
        self.expect(Kind::CloseSquare, "`]`")?;
        Ok(isolation)
    }

    pub(super) fn isolation(&mut self) -> Result<Isolation> {
        let added = self.semantics.isolation_types().iter().map(|added| added.isolation());
        let known = Isolation::STANDARD.iter().copied().chain(added);
        let spelling = self.token.spelling();
        match known.clone().find(|isolation| isolation.name() == spelling) {
            Some(isolation) => {
                self.advance();
                Ok(isolation)
            }
            None => {
                let names: Vec<_> = known.map(|isolation| isolation.name()).collect();
                Err(self.unknown_isolation(&names))
            }
        }
    }
}

/// The number of `@l1` or `@r1`.
pub(super) fn identifier_number(token: Token<'_>) -> Result<u32> {
    token.text[2..].parse().ok().filter(|&number| number <= MAX_IDENTIFIER).ok_or_else(|| {
        Diagnostic::new(token.span(), format!("identifiers are numbered up to {MAX_IDENTIFIER}"))
    })
}
