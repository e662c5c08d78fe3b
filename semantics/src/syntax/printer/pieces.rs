//! Turns a term into a stream of words and places where a line may break. Every decision about
//! brackets, `let` and `;` is made here.
//!
//! The output keeps to the strict grammar, so other implementations can read it too.

use std::fmt;

use smallvec::SmallVec;

use crate::syntax::MAX_NESTING;
use crate::{Expr, Head, Isolation, Lid, Name, Op, Rid, Term};

/// The grammar's levels, from the loosest binding to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::syntax) enum Level {
    Expr,
    Stmt,
    Cmp,
    Sum,
    Product,
    App,
    /// Bracketed as an argument, though it need not be: `rjoin x rfork x` misleads.
    Prefix,
    /// Includes `!e`.
    Atom,
}

impl Level {
    pub fn of(op: Op) -> Level {
        match op {
            Op::Eq | Op::Less => Level::Cmp,
            Op::Add | Op::Sub => Level::Sum,
            Op::Mul => Level::Product,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Piece {
    Text(&'static str),
    Digits(u64),
    Lid(Lid),
    Rid(Rid),
    /// A space, or a new line if its group does not fit.
    Break,
    /// Nothing, or a new line if its group does not fit.
    SoftBreak,
    Begin(Region),
    End,
}

#[derive(Clone, Copy)]
pub(super) enum Region {
    /// Either all of its own breaks are taken, or none.
    Group,
    Indent,
    Marked,
}

impl Piece {
    /// Writes the piece as it appears on one line.
    pub fn write(self, f: &mut impl fmt::Write) -> fmt::Result {
        match self {
            Text(text) => f.write_str(text),
            Piece::Digits(digits) => write!(f, "{digits}"),
            Piece::Lid(lid) => write!(f, "{lid}"),
            Piece::Rid(rid) => write!(f, "{rid}"),
            Break => f.write_str(" "),
            SoftBreak | Begin(_) | End => Ok(()),
        }
    }
}

use Piece::{Begin, Break, End, SoftBreak, Text};
pub(super) const GROUP: Piece = Begin(Region::Group);
pub(super) const INDENT: Piece = Begin(Region::Indent);

/// A subterm that is yet to be expanded into pieces.
#[derive(Clone, Copy)]
struct Sub<'t> {
    term: &'t Term,
    /// The way from here to the marked subterm, if that lies below.
    path: Option<&'t [usize]>,
    /// The loosest level that may stand here without brackets.
    slot: Level,
    /// Whether it continues its parent's group, as the rest of a sequence does.
    chained: bool,
    style: Style,
}

/// Choices that hold for a whole term.
#[derive(Clone, Copy)]
struct Style {
    /// Whether to avoid `let x = let y = …`. That takes brackets, so it is not done for a term
    /// large enough for them to pass the parser's limit on nesting.
    unnests_lets: bool,
    /// Whether the term is a stored value, after which `[max]` would give the isolation type.
    is_stored: bool,
}

impl<'t> Sub<'t> {
    fn child(self, index: usize, term: &'t Term, slot: Level) -> Self {
        let path = self.path.and_then(|path| path.strip_prefix(&[index]));
        Sub { term, path, slot, chained: false, style: self.style }
    }

    fn chained_if(self, chained: bool) -> Self {
        Sub { chained, ..self }
    }

    fn is_marked(self) -> bool {
        self.path.is_some_and(<[_]>::is_empty)
    }

    /// The name, value and body of `(λx. body) value`, to print it as a `let`. If the λ is the
    /// subterm to be marked, it must stay visible, so this gives `None`.
    fn as_let(self) -> Option<(Name, Self, Self)> {
        let (name, value, body) = self.term.as_let()?;
        let function = self.child(0, &self.term.children()[0], Level::Expr);
        let is_named = |name| name != Name::WILDCARD;
        let nested = self.style.unnests_lets
            && is_named(name)
            && value.as_let().is_some_and(|(inner, ..)| is_named(inner));
        // A short function around a long `let` reads better as the call that it most likely was.
        if nested && body.size() <= value.size() {
            return None;
        }
        let slot = if is_named(name) && !nested { Level::Expr } else { Level::Stmt };
        let parts = (name, self.child(1, value, slot), function.child(0, body, Level::Expr));
        (!function.is_marked()).then_some(parts)
    }

    fn level(self) -> Level {
        match self.term.view() {
            Expr::Lam(..) => Level::Expr,
            Expr::App(..) if self.is_block() => Level::Expr,
            Expr::App(..) => Level::App,
            Expr::If(..) | Expr::Set(..) => Level::Stmt,
            Expr::Op(op, ..) => Level::of(op),
            Expr::Ref(..) | Expr::Fork(_) | Expr::Join(_) | Expr::Prim(_, [_, ..]) => Level::Prefix,
            _ => Level::Atom,
        }
    }

    fn needs_brackets(self) -> bool {
        self.level() < self.slot
    }

    fn is_block(self) -> bool {
        self.as_let().is_some()
    }

    fn is_function(self) -> bool {
        matches!(self.term.view(), Expr::Lam(..))
    }

    fn is_list(self) -> bool {
        matches!(self.term.head(), Head::Nil | Head::Cons)
    }

    /// Whether it is a list of one word, which after `ref` would be read as an isolation type.
    fn looks_like_isolation(self) -> bool {
        let Expr::Cons(first, rest) = self.term.view() else { return false };
        rest.head() == Head::Nil && matches!(first.view(), Expr::Var(_) | Expr::Prim(_, []))
    }

    fn is_conditional(self) -> bool {
        matches!(self.term.view(), Expr::If(..))
    }
}

enum Item<'t> {
    Piece(Piece),
    Sub(Sub<'t>),
}

impl From<Piece> for Item<'_> {
    fn from(piece: Piece) -> Self {
        Item::Piece(piece)
    }
}

impl<'t> From<Sub<'t>> for Item<'t> {
    fn from(sub: Sub<'t>) -> Self {
        Item::Sub(sub)
    }
}

/// The pieces of a term, in order. It does not recurse, and does no work for those never taken.
pub(super) struct Pieces<'t> {
    /// The next item is last.
    stack: SmallVec<[Item<'t>; 64]>,
}

macro_rules! emit {
    ($pieces:ident: $($item:expr),+) => {{ $($pieces.stack.push($item.into());)+ }};
}

impl Iterator for Pieces<'_> {
    type Item = Piece;

    fn next(&mut self) -> Option<Piece> {
        loop {
            match self.stack.pop()? {
                Item::Piece(piece) => return Some(piece),
                Item::Sub(sub) => {
                    let start = self.stack.len();
                    self.expand(sub);
                    self.stack[start..].reverse();
                }
            }
        }
    }
}

impl<'t> Pieces<'t> {
    pub fn new(term: &'t Term, marked: Option<&'t [usize]>) -> Self {
        Self::styled(term, marked, false)
    }

    /// The pieces of the value in a cell.
    pub fn stored(term: &'t Term) -> Self {
        Self::styled(term, None, !term.head().is_data())
    }

    fn styled(term: &'t Term, marked: Option<&'t [usize]>, is_stored: bool) -> Self {
        let style = Style { unnests_lets: term.size() <= MAX_NESTING, is_stored };
        let root = Sub { term, path: marked, slot: Level::Expr, chained: false, style };
        Pieces { stack: smallvec::smallvec![root.into()] }
    }

    fn expand(&mut self, sub: Sub<'t>) {
        if sub.needs_brackets() {
            let inner = Sub { slot: Level::Expr, ..sub };
            if sub.is_function() {
                emit!(self: GROUP, Text("("), inner.chained_if(true));
            } else {
                let inner = inner.chained_if(sub.is_block());
                emit!(self: GROUP, Text("("), INDENT, SoftBreak, inner, End);
            }
            emit!(self: SoftBreak, Text(")"), End);
        } else if sub.is_marked() {
            emit!(self: Begin(Region::Marked), Sub { path: None, ..sub }, End);
        } else if !sub.chained && (sub.level() == Level::Expr || sub.is_conditional()) {
            emit!(self: GROUP, sub.chained_if(true), End);
        } else if let Some((name, value, body)) = sub.as_let() {
            self.statement(name, value);
            emit!(self: Break, body.chained_if(body.is_block()));
        } else {
            self.construct(sub);
        }
    }

    fn statement(&mut self, name: Name, value: Sub<'t>) {
        if name == Name::WILDCARD {
            return emit!(self: value, Text(";"));
        }
        emit!(self: Text("let "), Text(name.as_str()), Text(" ="));
        if value.is_function() {
            emit!(self: GROUP, Text(" "), value.chained_if(true), Break, Text("in"), End);
        } else if (value.is_block() || value.is_conditional()) && !value.needs_brackets() {
            emit!(self: GROUP, INDENT, Break, value, End, Break, Text("in"), End);
        } else {
            emit!(self: Text(" "), value, Text(" in"));
        }
    }

    fn construct(&mut self, sub: Sub<'t>) {
        match sub.term.view() {
            Expr::Unit => emit!(self: Text("unit")),
            Expr::Bool(value) => emit!(self: Text(if value { "true" } else { "false" })),
            Expr::Int(n @ 0..) => emit!(self: Piece::Digits(n.unsigned_abs())),
            Expr::Int(n) => {
                emit!(self: Text("("), Text("-"), Piece::Digits(n.unsigned_abs()), Text(")"))
            }
            Expr::Var(name) => emit!(self: Text(name.as_str())),
            Expr::Loc(lid) => emit!(self: Piece::Lid(lid)),
            Expr::Rev(rid) => emit!(self: Piece::Rid(rid)),
            Expr::Lam(name, body) => {
                let body = sub.child(0, body, Level::Expr);
                emit!(self: Text("\\"), Text(name.as_str()), Text("."));
                if body.is_function() {
                    emit!(self: GROUP, INDENT, Break, End, End, body.chained_if(true));
                } else {
                    emit!(self: INDENT, Break, body, End);
                }
            }
            Expr::App(function, argument) => {
                emit!(self: sub.child(0, function, Level::App));
                self.argument(sub.child(1, argument, Level::Atom));
            }
            Expr::If(condition, then, otherwise) => {
                let condition = sub.child(0, condition, Level::Expr);
                emit!(self: Text("if "), INDENT, condition, End, Text(" then"));
                let (then, otherwise) =
                    (sub.child(1, then, Level::Stmt), sub.child(2, otherwise, Level::Stmt));
                self.branch(then);
                emit!(self: if then.needs_brackets() { Text(" ") } else { Break }, Text("else"));
                self.branch(otherwise.chained_if(otherwise.is_conditional()));
            }
            Expr::Set(target, value) => {
                let value = sub.child(1, value, Level::Stmt);
                emit!(self: sub.child(0, target, Level::Cmp), Text(" :="));
                if value.level() == Level::Stmt {
                    emit!(self: GROUP, INDENT, Break, value, End, End);
                } else {
                    emit!(self: Text(" "), value);
                }
            }
            Expr::Op(op, left, right) => {
                let (left_slot, right_slot) = match Level::of(op) {
                    Level::Product => (Level::Product, Level::App),
                    Level::Sum => (Level::Sum, Level::Product),
                    _ => (Level::Sum, Level::Sum),
                };
                let right = sub.child(1, right, right_slot);
                emit!(self: sub.child(0, left, left_slot));
                emit!(self: GROUP, INDENT, Break, Text(op.symbol()), Text(" "), right, End, End);
            }
            Expr::Ref(Isolation::Versioned, value) => match sub.child(0, value, Level::Atom) {
                list if list.looks_like_isolation() => {
                    emit!(self: Text("ref "), Text("("), list, Text(")"))
                }
                value => emit!(self: Text("ref "), value),
            },
            Expr::Ref(isolation, value) => {
                emit!(self: Text("ref["), Text(isolation.name()));
                self.prefix("] ", sub, value);
            }
            Expr::Get(location) => self.prefix("!", sub, location),
            Expr::Fork(body) => self.prefix("rfork ", sub, body),
            Expr::Join(handle) => self.prefix("rjoin ", sub, handle),
            Expr::Prim(name, operands) => {
                emit!(self: Text(name.as_str()));
                for (index, operand) in operands.iter().enumerate() {
                    self.argument(sub.child(index, operand, Level::Atom));
                }
            }
            Expr::Pair(..) => self.items(sub, "(", ")"),
            Expr::Nil => emit!(self: Text("[]")),
            Expr::Cons(..) => self.items(sub, "[", "]"),
            Expr::Tagged(tag, payload) => {
                emit!(self: Text("'"), Text(tag.as_str()));
                let payload = sub.child(0, payload, Level::Expr);
                match payload.term.head() {
                    Head::Pair if !payload.is_marked() => emit!(self: payload),
                    _ => emit!(self: Text("("), payload, Text(")")),
                }
            }
        }
    }

    /// A tuple or a list, with as many items on each line as fit.
    fn items(&mut self, mut rest: Sub<'t>, open: &'static str, close: &'static str) {
        let head = rest.term.head();
        emit!(self: Text(open), INDENT);
        loop {
            let [first, others] = rest.term.children() else { unreachable!("it has two parts") };
            emit!(self: rest.child(0, first, Level::Expr));
            rest = rest.child(1, others, Level::Expr);
            // If the rest of the items is the subterm to be marked, it must be printed as a term of
            // its own.
            if others.head() != head || rest.is_marked() {
                break;
            }
            emit!(self: Text(","), GROUP, Break, End);
        }
        if head == Head::Pair {
            emit!(self: Text(","), GROUP, Break, End, rest);
        } else if rest.term.head() != Head::Nil || rest.is_marked() {
            emit!(self: Text(" | "), rest);
        }
        emit!(self: End, Text(close));
    }

    fn prefix(&mut self, keyword: &'static str, sub: Sub<'t>, operand: &'t Term) {
        emit!(self: Text(keyword), sub.child(0, operand, Level::Atom));
    }

    /// A function or a block opens on the current line. Anything else moves down whole.
    fn argument(&mut self, argument: Sub<'t>) {
        if argument.style.is_stored && argument.is_list() {
            emit!(self: GROUP, INDENT, Break, Text("("), argument, Text(")"), End, End);
        } else if argument.level() == Level::Expr {
            emit!(self: GROUP, INDENT, Break, End, End, argument);
        } else {
            emit!(self: GROUP, INDENT, Break, argument, End, End);
        }
    }

    fn branch(&mut self, branch: Sub<'t>) {
        if branch.chained || branch.needs_brackets() {
            emit!(self: Text(" "), branch);
        } else {
            emit!(self: INDENT, Break, branch, End);
        }
    }
}
