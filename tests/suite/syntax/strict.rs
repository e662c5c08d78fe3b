//! A second parser: the strict grammar of `docs/language.md`, a function for each rule, with no
//! leniency and no code in common with the first.

use revcheck_semantics::{Isolation, Lid, Op, Rid, Term};

use super::terms::PRIMITIVES;

const KEYWORDS: &str = "let in if then else ref rfork rjoin unit true false";

pub fn tokens(mut text: &str) -> Vec<&str> {
    let in_word = |c: char| c.is_alphanumeric() || "_'@".contains(c);
    let mut tokens = Vec::new();
    while let Some(first) = text.trim_start().chars().next() {
        text = text.trim_start();
        let length = match first {
            _ if in_word(first) => text.find(|c| !in_word(c)).unwrap_or(text.len()),
            ':' | '=' if text[1..].starts_with('=') => 2,
            _ => first.len_utf8(),
        };
        tokens.push(&text[..length]);
        text = &text[length..];
    }
    tokens
}

pub fn parse(tokens: &[&str]) -> Option<Term> {
    let mut parser = Strict(tokens);
    parser.expr().filter(|_| parser.0.is_empty())
}

struct Strict<'t>(&'t [&'t str]);

impl<'t> Strict<'t> {
    fn next(&mut self) -> Option<&'t str> {
        self.0.split_off_first().copied()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.0.first() == Some(&token) && self.next().is_some()
    }

    fn after(&mut self, token: &str) -> Option<&mut Self> {
        self.eat(token).then_some(self)
    }

    fn name(&mut self) -> Option<&'t str> {
        self.next().filter(|token| is_name(token))
    }

    fn operator(&mut self, among: &[Op]) -> Option<Op> {
        among.iter().copied().find(|op| self.eat(op.symbol()))
    }

    fn expr(&mut self) -> Option<Term> {
        if self.eat("let") {
            let (name, value) = (self.name()?, self.after("=")?.expr()?);
            return Some(Term::let_in(name, value, self.after("in")?.expr()?));
        }
        if self.eat("\\") {
            return Some(Term::lam(self.name()?, self.after(".")?.expr()?));
        }
        let first = self.stmt()?;
        Some(if self.eat(";") { Term::seq(first, self.expr()?) } else { first })
    }

    fn stmt(&mut self) -> Option<Term> {
        if self.eat("if") {
            let (condition, yes) = (self.expr()?, self.after("then")?.stmt()?);
            return Some(Term::ite(condition, yes, self.after("else")?.stmt()?));
        }
        let left = self.cmp()?;
        if self.eat("?") {
            return Some(Term::ite(left, self.stmt()?, self.after(":")?.stmt()?));
        }
        Some(if self.eat(":=") { Term::set(left, self.stmt()?) } else { left })
    }

    fn cmp(&mut self) -> Option<Term> {
        let left = self.sum()?;
        Some(match self.operator(&[Op::Eq, Op::Less]) {
            Some(op) => Term::op(op, left, self.sum()?),
            None => left,
        })
    }

    fn sum(&mut self) -> Option<Term> {
        let mut left = self.term()?;
        while let Some(op) = self.operator(&[Op::Add, Op::Sub]) {
            left = Term::op(op, left, self.term()?);
        }
        Some(left)
    }

    fn term(&mut self) -> Option<Term> {
        let mut left = self.app()?;
        while self.eat("*") {
            left = Term::op(Op::Mul, left, self.app()?);
        }
        Some(left)
    }

    fn app(&mut self) -> Option<Term> {
        let ends =
            |token: &&str| "in then else ) ; ? : := == < + - *".split(' ').any(|end| end == *token);
        let mut left = self.prefix()?;
        while !self.0.first().is_none_or(ends) {
            self.eat("•");
            left = Term::app(left, self.prefix()?);
        }
        Some(left)
    }

    fn prefix(&mut self) -> Option<Term> {
        let token = self.next()?;
        if let Some(arity) = PRIMITIVES.iter().position(|name| *name == token) {
            let operands: Option<Vec<_>> = (0..arity).map(|_| self.prefix()).collect();
            return Some(Term::prim(token, operands?));
        }
        Some(match token {
            "ref" if self.eat("[") => {
                Term::new_ref(Isolation::named(self.name()?), self.after("]")?.prefix()?)
            }
            "ref" => Term::new_ref(Isolation::Versioned, self.prefix()?),
            "!" => Term::get(self.prefix()?),
            "rfork" => Term::fork(self.prefix()?),
            "rjoin" => Term::join(self.prefix()?),
            _ => self.atom(token)?,
        })
    }

    fn atom(&mut self, token: &str) -> Option<Term> {
        Some(match token {
            "unit" => Term::UNIT,
            "true" | "false" => Term::bool(token == "true"),
            "(" => {
                let inner = match self.eat("-") {
                    true => Term::int(format!("-{}", self.next()?).parse().ok()?),
                    false => self.expr()?,
                };
                self.after(")").map(|_| inner)?
            }
            _ if token.starts_with("@l") => Term::loc(Lid(token[2..].parse().ok()?)),
            _ if token.starts_with("@r") => Term::rev(Rid(token[2..].parse().ok()?)),
            _ if is_name(token) && token != "_" => Term::var(token),
            _ => Term::int(token.parse().ok()?),
        })
    }
}

fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && !KEYWORDS.split(' ').chain(PRIMITIVES).any(|keyword| keyword == token)
}
