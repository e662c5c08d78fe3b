//! A scene while it is being written: the statements of each revision, and the variables they bind.
//!
//! Statements are added in an order in which they could run. A revision may use any variable that
//! was bound in its causal past. If that variable is not in its lexical scope, as when it joins a
//! grandchild, the value is passed through a *mailbox*: a location that is made at the start of the
//! block and written just after the variable is bound.

use revcheck_semantics::{Head, Isolation, Name, Primitive, Term, Type, deep};

use crate::programs::data::operand_parts;
use crate::programs::vocabulary::{Vocabulary, versioned};

/// The nodes that `let` or `;` adds to a statement.
const GLUE: usize = 2;
/// The nodes that it takes to make a mailbox and to write to it.
pub(super) const MAILBOX: usize = 9;

/// What a variable is there for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// An object that the revisions contend for.
    Object,
    /// An ordinary location, for functions to read and write.
    Cell,
    /// The first location of a chain.
    Chain,
    /// The handle of the revision with this number.
    Handle(usize),
    /// A parameter, or some other result.
    Value,
}

pub(super) struct Variable {
    pub(super) ty: Type,
    /// The isolation type, if it is known to be a location of that type.
    pub(super) isolation: Option<Isolation>,
    pub(super) role: Role,
}

impl Variable {
    pub(super) fn new(vocabulary: &Vocabulary<'_>, ty: &Type, role: Role) -> Self {
        match *ty {
            Type::LocationOf(of) => Self::location(of, vocabulary.holds(of).clone(), role),
            _ => Self { ty: ty.clone(), isolation: None, role },
        }
    }

    pub(super) fn location(isolation: Isolation, holds: Type, role: Role) -> Self {
        Self { ty: Type::location(holds), isolation: Some(isolation), role }
    }

    /// What it holds, if it is a location.
    pub(super) fn holds(&self) -> Option<&Type> {
        if let Type::Location(held) = &self.ty { Some(held) } else { None }
    }

    pub(super) fn has_type(&self, wanted: &Type) -> bool {
        self.ty == *wanted || self.isolation.is_some_and(|of| *wanted == Type::LocationOf(of))
    }

    /// Whether it can be an operand of `primitive`, or a part of one.
    pub(super) fn suits(&self, primitive: &Primitive) -> bool {
        operand_parts(primitive).into_iter().any(|ty| self.has_type(ty))
    }
}

enum Work {
    Evaluate(Term),
    Fork(usize),
}

#[derive(Default)]
struct Revision {
    /// Each statement, with the variable that it binds.
    statements: Vec<(Option<usize>, Work)>,
    /// The variables in its lexical scope.
    scope: Vec<usize>,
    /// The variables that were bound in its causal past.
    known: Vec<usize>,
    is_forked: bool,
    is_joined: bool,
}

/// Revision 0 is the main one. The body of a function counts as a revision while it is written.
pub(super) struct Script {
    pub(super) variables: Vec<Variable>,
    revisions: Vec<Revision>,
    /// The variables that have a mailbox.
    mailed: Vec<usize>,
}

/// A point to go back to, if only one revision has been added to since.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    revision: usize,
    statements: usize,
    variables: usize,
    mailed: usize,
}

/// The body of a function that is being written.
#[derive(Clone, Copy)]
pub(super) struct Body {
    pub(super) revision: usize,
    first_variable: usize,
}

fn mailbox(variable: usize) -> Name {
    Name::new(&format!("m{variable}"))
}

impl Script {
    pub(super) fn new() -> Self {
        Self { variables: Vec::new(), revisions: vec![Revision::default()], mailed: Vec::new() }
    }

    /// At least the size of the program, if each revision ends in a leaf.
    pub(super) fn size(&self) -> usize {
        let statements = self.revisions.iter().flat_map(|revision| &revision.statements);
        let sizes = statements.map(|(_, work)| match work {
            Work::Evaluate(term) => term.size() + GLUE,
            Work::Fork(_) => 1 + GLUE,
        });
        sizes.sum::<usize>() + self.revisions.len() + MAILBOX * self.mailed.len()
    }

    /// The variables that `revision` can use.
    pub(super) fn known(&self, revision: usize) -> impl Iterator<Item = (usize, &Variable)> {
        self.revisions[revision].known.iter().map(|&at| (at, &self.variables[at]))
    }

    /// The last statement of `revision`, unless that is a fork.
    pub(super) fn last_statement(&self, revision: usize) -> Option<&Term> {
        let (_, work) = self.revisions[revision].statements.last()?;
        if let Work::Evaluate(term) = work { Some(term) } else { None }
    }

    pub(super) fn is_joined(&self, revision: usize) -> bool {
        self.revisions[revision].is_joined
    }

    pub(super) fn is_in_scope(&self, revision: usize, variable: usize) -> bool {
        self.revisions[revision].scope.contains(&variable)
    }

    /// An expression by which `revision` gets the value of a variable that it knows.
    pub(super) fn mention(&mut self, revision: usize, variable: usize) -> Term {
        if self.is_in_scope(revision, variable) {
            return Term::var(Name::nth(variable));
        }
        if !self.mailed.contains(&variable) {
            self.mailed.push(variable);
        }
        Term::get(Term::var(mailbox(variable)))
    }

    /// Brings a new variable into the scope of `revision`.
    pub(super) fn declare(&mut self, revision: usize, variable: Variable) -> usize {
        let at = self.variables.len();
        self.variables.push(variable);
        self.revisions[revision].scope.push(at);
        self.revisions[revision].known.push(at);
        at
    }

    /// Adds a statement to `revision`, which binds `variable` if there is one.
    pub(super) fn push(&mut self, revision: usize, term: Term, variable: Option<Variable>) {
        let bound = variable.map(|variable| self.declare(revision, variable));
        self.revisions[revision].statements.push((bound, Work::Evaluate(term)));
    }

    fn branch(&mut self, from: usize) -> usize {
        let Revision { scope, known, .. } = &self.revisions[from];
        let (scope, known) = (scope.clone(), known.clone());
        self.revisions.push(Revision { scope, known, ..Revision::default() });
        self.revisions.len() - 1
    }

    /// Adds a fork to `parent`. Gives the child, and the variable that holds its handle.
    pub(super) fn fork(&mut self, parent: usize) -> (usize, usize) {
        let child = self.branch(parent);
        self.revisions[child].is_forked = true;
        let handle = Variable { ty: Type::Handle, isolation: None, role: Role::Handle(child) };
        let handle = self.declare(parent, handle);
        self.revisions[parent].statements.push((Some(handle), Work::Fork(child)));
        (child, handle)
    }

    pub(super) fn knows(&self, revision: usize, variable: usize) -> bool {
        self.revisions[revision].known.contains(&variable)
    }

    /// Records that the last statement of `joiner` has joined `joinee`.
    pub(super) fn note_join(&mut self, joiner: usize, joinee: usize) {
        self.revisions[joinee].is_joined = true;
        let mut learnt = self.revisions[joinee].known.clone();
        learnt.retain(|&variable| !self.knows(joiner, variable));
        self.revisions[joiner].known.extend(learnt);
    }

    pub(super) fn mark(&self, revision: usize) -> Mark {
        let statements = self.revisions[revision].statements.len();
        Mark { revision, statements, variables: self.variables.len(), mailed: self.mailed.len() }
    }

    pub(super) fn go_back(&mut self, mark: Mark) {
        let revision = &mut self.revisions[mark.revision];
        revision.statements.truncate(mark.statements);
        revision.scope.retain(|&variable| variable < mark.variables);
        revision.known.retain(|&variable| variable < mark.variables);
        self.variables.truncate(mark.variables);
        self.mailed.truncate(mark.mailed);
    }

    /// Begins the body of a function that `revision` is about to make.
    pub(super) fn open_body(&mut self, revision: usize) -> Body {
        Body { revision: self.branch(revision), first_variable: self.variables.len() }
    }

    /// The body as a term that ends in `result`. Its variables and revisions are forgotten.
    pub(super) fn close_body(&mut self, body: Body, result: Term) -> Term {
        let term = self.block(body, result, &Term::UNIT);
        self.revisions.truncate(body.revision);
        self.variables.truncate(body.first_variable);
        self.mailed.retain(|&variable| variable < body.first_variable);
        term
    }

    /// The program in which the main revision ends in `result`, and each other one in `end`.
    pub(super) fn program(&self, result: Term, end: &Term) -> Term {
        self.block(Body { revision: 0, first_variable: 0 }, result, end)
    }

    fn block(&self, body: Body, result: Term, end: &Term) -> Term {
        let own = self.mailed.iter().filter(|&&variable| variable >= body.first_variable);
        own.fold(self.statements(body.revision, result, end), |rest, &variable| {
            Term::let_in(mailbox(variable), versioned(Term::UNIT), rest)
        })
    }

    fn statements(&self, revision: usize, result: Term, end: &Term) -> Term {
        self.revisions[revision].statements.iter().rfold(result, |mut rest, (bound, work)| {
            let term = match work {
                Work::Evaluate(term) => term.clone(),
                Work::Fork(child) => Term::fork(deep(|| self.statements(*child, end.clone(), end))),
            };
            if let Some(variable) = bound.filter(|variable| self.mailed.contains(variable)) {
                let post = Term::set(Term::var(mailbox(variable)), Term::var(Name::nth(variable)));
                rest = Term::seq(post, rest);
            }
            match bound.map(Name::nth).filter(|&name| rest.has_free(name)) {
                Some(name) => Term::let_in(name, term, rest),
                // These statements give `unit` themselves, and a child may end in any value.
                None if rest == Term::UNIT
                    && bound.is_none()
                    && (self.revisions[revision].is_forked
                        || matches!(term.head(), Head::Set | Head::Join | Head::Prim(_))) =>
                {
                    term
                }
                None => Term::seq(term, rest),
            }
        })
    }
}
