//! Simple types for whole programs, inferred by unification.
//!
//! The calculus is untyped, so a program may get stuck by its own fault. One that has a type cannot
//! under the paper's rules, and if it does under others, a rule has broken what it declared.

use crate::{Expr, Isolation, Name, Op, Semantics, Term, Type};

impl Semantics {
    /// Whether `program` is closed, holds no identifier, and has a simple type, given the types that
    /// the primitives and the isolation types declare.
    ///
    /// No variable is polymorphic, the isolation type of a location is part of its type, and a type
    /// may be recursive. So a well-typed program need not end.
    pub fn is_well_typed(&self, program: &Term) -> bool {
        let mut inference =
            Inference { semantics: self, types: Vec::new(), later: Vec::new(), added: Vec::new() };
        inference.infer(program, &mut Vec::new()).and_then(|_| inference.finish()).is_some()
    }
}

/// A type, as its index in [`Inference::types`].
type Index = usize;

#[derive(Clone, Copy, PartialEq)]
enum Form<'a> {
    /// A type without parts to infer, such as `Int` or a declared set of tags.
    Plain(&'a Type),
    Isolation(Isolation),
    /// Its parts are an isolation type and what it holds.
    Location,
    Function,
    Pair,
    List,
}

#[derive(Clone, Copy)]
enum Node<'a> {
    Unknown,
    SameAs(Index),
    /// A form has no parts, or two.
    Known(Form<'a>, Option<[Index; 2]>),
}

/// A requirement that can be judged only when the rest is known.
enum Later {
    /// This isolation type is not opaque.
    Assignable(Index),
    /// The first type has this tag, with the second as its payload.
    Tag(Index, Name, Index),
}

/// Its methods give `None` if the program has no type.
struct Inference<'a> {
    semantics: &'a Semantics,
    types: Vec<Node<'a>>,
    later: Vec<Later>,
    /// What [`Inference::location`] gave for each added isolation type, which may hold itself.
    added: Vec<(Isolation, [Index; 2])>,
}

impl<'a> Inference<'a> {
    fn add(&mut self, node: Node<'a>) -> Index {
        self.types.push(node);
        self.types.len() - 1
    }

    fn plain(&mut self, ty: &'a Type) -> Index {
        self.add(Node::Known(Form::Plain(ty), None))
    }

    fn of(&mut self, form: Form<'a>, parts: [Index; 2]) -> Index {
        self.add(Node::Known(form, Some(parts)))
    }

    fn root(&self, mut ty: Index) -> Index {
        while let Node::SameAs(other) = self.types[ty] {
            ty = other;
        }
        ty
    }

    /// Two types become one before their parts do, so this ends on recursive types too.
    fn unify(&mut self, a: Index, b: Index) -> Option<Index> {
        let mut pairs = vec![[a, b]];
        while let Some(pair) = pairs.pop() {
            let [a, b] = pair.map(|ty| self.root(ty));
            match (self.types[a], self.types[b]) {
                _ if a == b => {}
                (_, Node::Unknown) => self.types[b] = Node::SameAs(a),
                (Node::Unknown, _) => self.types[a] = Node::SameAs(b),
                (Node::Known(f, left), Node::Known(g, right)) if f == g => {
                    self.types[b] = Node::SameAs(a);
                    let parts = left.into_iter().flatten().zip(right.into_iter().flatten());
                    pairs.extend(parts.map(<[Index; 2]>::from));
                }
                _ => return None,
            }
        }
        Some(a)
    }

    /// A location of this isolation type, and what it holds.
    fn location(&mut self, isolation: Isolation) -> Option<[Index; 2]> {
        if let Some((_, known)) = self.added.iter().find(|(of, _)| *of == isolation) {
            return Some(*known);
        }
        let kind = self.add(Node::Known(Form::Isolation(isolation), None));
        let held = self.add(Node::Unknown);
        let types = [self.of(Form::Location, [kind, held]), held];
        let declared = match isolation {
            Isolation::Versioned => held,
            Isolation::Custom(_) => {
                self.added.push((isolation, types));
                self.declared(self.semantics.isolation_type(isolation)?.holds(), false)?
            }
            _ => self.plain(&Type::Int),
        };
        self.unify(held, declared).and(Some(types))
    }

    /// A location that holds `held` and that `:=` may change.
    fn assignable(&mut self, held: Index) -> Index {
        let isolation = self.add(Node::Unknown);
        self.later.push(Later::Assignable(isolation));
        self.of(Form::Location, [isolation, held])
    }

    /// A [`Type::Location`] may have any isolation type if it `is_operand`, and is else versioned.
    fn declared(&mut self, ty: &'a Type, is_operand: bool) -> Option<Index> {
        Some(match ty {
            Type::Location(held) if is_operand => {
                let held = self.declared(held, false)?;
                self.assignable(held)
            }
            Type::Location(held) => {
                let [location, any] = self.location(Isolation::Versioned)?;
                let held = self.declared(held, false)?;
                self.unify(any, held).and(Some(location))?
            }
            Type::LocationOf(isolation) => self.location(*isolation)?[0],
            Type::Function(from, to) => {
                let parts = [self.declared(from, !is_operand)?, self.declared(to, is_operand)?];
                self.of(Form::Function, parts)
            }
            Type::List(item) => {
                let item = self.declared(item, is_operand)?;
                self.of(Form::List, [item; 2])
            }
            Type::Tuple(parts) => {
                let (last, others) = parts.split_last()?;
                let last = self.declared(last, is_operand)?;
                others.iter().try_rfold(last, |rest, part| {
                    let part = self.declared(part, is_operand)?;
                    Some(self.of(Form::Pair, [part, rest]))
                })?
            }
            _ => self.plain(ty),
        })
    }

    fn infer(&mut self, term: &Term, scope: &mut Vec<(Name, Index)>) -> Option<Index> {
        let own = self.add(Node::Unknown);
        let outer = scope.len();
        if let Expr::Lam(x, _) = term.view() {
            scope.push((x, own));
        }
        let mut parts = [own; Term::MAX_CHILDREN];
        for (part, child) in parts.iter_mut().zip(term.children()) {
            *part = child.descend(|| self.infer(child, scope))?;
        }
        scope.truncate(outer);
        match term.view() {
            Expr::Var(x) => scope.iter().rfind(|(name, _)| *name == x).map(|(_, ty)| *ty),
            form => self.combine(form, parts, own),
        }
    }

    /// The type of a form whose children have the types `parts`. `own` is that of a function's
    /// parameter, and otherwise unknown.
    fn combine(&mut self, form: Expr<'_>, parts: [Index; 3], own: Index) -> Option<Index> {
        let [first, second, third] = parts;
        // What the first child must be, and what the form then is.
        let (wanted, result) = match form {
            Expr::Unit => (first, self.plain(&Type::Unit)),
            Expr::Bool(_) => (first, self.plain(&Type::Bool)),
            Expr::Int(_) => (first, self.plain(&Type::Int)),
            Expr::Lam(..) => (first, self.of(Form::Function, [own, first])),
            Expr::App(..) => (self.of(Form::Function, [second, own]), own),
            Expr::If(..) => (self.plain(&Type::Bool), self.unify(second, third)?),
            Expr::Ref(isolation, _) => {
                let [location, held] = self.location(isolation)?;
                let is_opaque = self.semantics.is_opaque(isolation);
                (if is_opaque { self.plain(&Type::Unit) } else { held }, location)
            }
            Expr::Get(_) => {
                let isolation = self.add(Node::Unknown);
                (self.of(Form::Location, [isolation, own]), own)
            }
            Expr::Set(..) => (self.assignable(second), self.plain(&Type::Unit)),
            Expr::Fork(_) => (first, self.plain(&Type::Handle)),
            Expr::Join(_) => (self.plain(&Type::Handle), self.plain(&Type::Unit)),
            Expr::Op(op, ..) => {
                let int = self.plain(&Type::Int);
                let compares = matches!(op, Op::Eq | Op::Less);
                (self.unify(int, second)?, if compares { self.plain(&Type::Bool) } else { int })
            }
            Expr::Prim(name, operands) => {
                let primitive = self.semantics.primitive(name)?;
                (primitive.operands().len() == operands.len()).then_some(())?;
                for (ty, part) in primitive.operands().iter().zip(parts) {
                    let declared = self.declared(ty, true)?;
                    self.unify(declared, part)?;
                }
                (first, self.declared(primitive.result(), false)?)
            }
            Expr::Pair(..) => (first, self.of(Form::Pair, [first, second])),
            Expr::Nil => (first, self.of(Form::List, [own; 2])),
            Expr::Cons(..) => {
                let list = self.of(Form::List, [first; 2]);
                (first, self.unify(list, second)?)
            }
            Expr::Tagged(tag, _) => {
                self.later.push(Later::Tag(own, tag, first));
                (first, own)
            }
            Expr::Var(_) | Expr::Loc(_) | Expr::Rev(_) => return None,
        };
        self.unify(wanted, first).and(Some(result))
    }

    /// Judges the requirements that were put off. Those on a type that stays unknown are met.
    fn finish(&mut self) -> Option<()> {
        loop {
            let mut subjects = self.later.iter().enumerate().map(|(at, later)| {
                let (Later::Assignable(ty) | Later::Tag(ty, ..)) = *later;
                (at, self.types[self.root(ty)])
            });
            let Some((at, Node::Known(form, _))) =
                subjects.find(|(_, node)| matches!(node, Node::Known(..)))
            else {
                return Some(());
            };
            match (self.later.swap_remove(at), form) {
                (Later::Assignable(_), Form::Isolation(it)) if !self.semantics.is_opaque(it) => {}
                (Later::Tag(_, tag, payload), Form::Plain(Type::Tagged(cases))) => {
                    let (_, declared) = cases.iter().find(|(known, _)| *known == tag)?;
                    let declared = self.declared(declared, false)?;
                    self.unify(declared, payload)?;
                }
                _ => return None,
            }
        }
    }
}
