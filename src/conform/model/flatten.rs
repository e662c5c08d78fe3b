//! Rewrites a program as the bare operations of its execution, with fewer features if asked.
//!
//! Shrinking a node at a time cannot get rid of, say, a handle that travels through a location. If
//! that stayed in the program, a fault would seem to involve features that it does not need, and
//! would be reported several times.

use revcheck_generators::conformance::{Feature, Features};
use revcheck_semantics::{Action, Event, Expr, Isolation, Lid, Name, Op, Rid, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::conform::calculus::feature_of;

#[derive(Clone, Copy)]
enum Operation {
    New(Lid, Isolation, i64),
    Get(Lid),
    Set(Lid, i64),
    Fork(Rid),
    /// With the feature whose primitive stands in place of `rjoin`, if one does.
    Join(Rid, Option<Feature>),
}

/// What each revision did, in order.
#[derive(Default)]
pub(super) struct Operations {
    by_revision: FxHashMap<Rid, Vec<Operation>>,
    /// How many values were not integers. Each is replaced by an integer of its own.
    replaced: i64,
}

impl Operations {
    pub(super) fn note(&mut self, action: &Action) {
        let mut integer = |value: &Term| {
            value.as_int().unwrap_or_else(|| {
                self.replaced += 1;
                100 + self.replaced
            })
        };
        let operation = match (action.redex().view(), action.events()) {
            (Expr::Ref(isolation, value), &[Event::Allocated(new), ..]) => {
                Some(Operation::New(new, isolation, integer(value)))
            }
            (Expr::Get(location), _) => location.as_loc().map(Operation::Get),
            (Expr::Set(location, value), _) => {
                location.as_loc().map(|location| Operation::Set(location, integer(value)))
            }
            (Expr::Fork(_), &[Event::Forked(child), ..]) => Some(Operation::Fork(child)),
            (Expr::Join(handle) | Expr::Prim(_, [handle]), _) => {
                handle.as_rev().map(|joinee| Operation::Join(joinee, feature_of(action.redex())))
            }
            _ => None,
        };
        self.by_revision.entry(action.revision()).or_default().extend(operation);
    }

    /// A program that stores only integers, keeps to `features`, and sums what it reads. It need
    /// not behave like the original, so whoever wants it to fail has to try.
    pub(super) fn program(&self, features: Features) -> Term {
        let (first, last, joined) = Default::default();
        let mut writer = Writer { operations: self, features, first, last, joined };
        let main = writer.revision(Rid::MAIN, &Block::default());
        bind([writer.first, main.statements].concat(), sum([main.seen, writer.last].concat()))
    }
}

/// One revision so far.
#[derive(Default)]
struct Block {
    statements: Vec<(Name, Term)>,
    seen: Vec<Term>,
    in_child: bool,
    /// The locations and handles in scope.
    names: Vec<Name>,
    children: Vec<Rid>,
}

struct Writer<'a> {
    operations: &'a Operations,
    features: Features,
    /// The locations that main makes before all else, and the reads that it ends with.
    first: Vec<(Name, Term)>,
    last: Vec<Term>,
    joined: FxHashSet<Rid>,
}

fn name(identifier: impl ToString) -> Name {
    Name::new(&identifier.to_string().replace('@', ""))
}

fn bind(statements: Vec<(Name, Term)>, last: Term) -> Term {
    statements.into_iter().rfold(last, |rest, (name, bound)| Term::let_in(name, bound, rest))
}

fn sum(terms: Vec<Term>) -> Term {
    let weighted = terms.into_iter().zip((1..).step_by(2)).map(|(term, weight)| match weight {
        1 => term,
        _ => Term::op(Op::Mul, Term::int(weight), term),
    });
    weighted.reduce(|sum, term| Term::op(Op::Add, sum, term)).unwrap_or(Term::int(0))
}

impl Block {
    fn observe(&mut self, value: Term) {
        let variable = name(format!("v{}", self.seen.len()));
        self.statements.push((variable, value));
        self.seen.push(Term::var(variable));
    }
}

impl Writer<'_> {
    fn revision(&mut self, revision: Rid, forker: &Block) -> Block {
        let (in_child, names) = (revision != Rid::MAIN, forker.names.clone());
        let mut block = Block { in_child, names, ..Block::default() };
        self.write(revision, &mut block);
        for &child in &block.children {
            if !self.features.contains(Feature::Unjoined) && self.joined.insert(child) {
                block.statements.push((Name::WILDCARD, Term::join(Term::var(name(child)))));
            }
        }
        block
    }

    fn write(&mut self, revision: Rid, block: &mut Block) {
        let (operations, features) = (self.operations, self.features);
        let has = |feature| features.contains(feature);
        for &operation in operations.by_revision.get(&revision).into_iter().flatten() {
            match operation {
                Operation::New(location, isolation, value) => {
                    let kept = features.iter().any(|it| it.isolation() == Some(isolation));
                    let isolation = if kept { isolation } else { Isolation::Versioned };
                    let statement = (name(location), Term::new_ref(isolation, Term::int(value)));
                    if block.in_child && !has(Feature::ChildLocations) {
                        self.first.push(statement);
                    } else {
                        block.names.push(statement.0);
                        block.statements.push(statement);
                    }
                }
                Operation::Get(location) if self.reaches(block, location) => {
                    block.observe(Term::get(Term::var(name(location))));
                }
                Operation::Set(location, value) if self.reaches(block, location) => {
                    let write = Term::set(Term::var(name(location)), Term::int(value));
                    block.statements.push((Name::WILDCARD, write));
                }
                Operation::Fork(child) if block.in_child && !has(Feature::NestedForks) => {
                    self.write(child, block)
                }
                Operation::Fork(child) => self.fork(child, block),
                Operation::Join(joinee, feature) => {
                    let named = block.children.contains(&joinee)
                        || (has(Feature::PassedHandles) && block.names.contains(&name(joinee)));
                    if named && (self.joined.insert(joinee) || has(Feature::DoubleJoin)) {
                        let handle = Term::var(name(joinee));
                        // A flat child has no value of its own, so only `abandon` is kept.
                        let kept = feature.filter(|&it| it == Feature::Abandon && has(it));
                        let statement = match kept.and_then(Feature::primitive) {
                            Some(primitive) => Term::prim(primitive, [handle]),
                            None => Term::join(handle),
                        };
                        block.statements.push((Name::WILDCARD, statement));
                    }
                }
                Operation::Get(_) | Operation::Set(..) => {}
            }
        }
    }

    fn fork(&mut self, child: Rid, forker: &mut Block) {
        let Block { mut statements, seen, .. } = self.revision(child, forker);
        let last = if seen.is_empty() {
            statements.pop_if(|(name, _)| *name == Name::WILDCARD).map_or(Term::UNIT, |it| it.1)
        } else {
            let report = name(format!("o{child}"));
            self.first.push((report, Term::new_ref(Isolation::Versioned, Term::int(0))));
            self.last.push(Term::get(Term::var(report)));
            Term::set(Term::var(report), sum(seen))
        };
        forker.statements.push((name(child), Term::fork(bind(statements, last))));
        forker.names.push(name(child));
        forker.children.push(child);
    }

    fn reaches(&self, block: &Block, location: Lid) -> bool {
        let location = name(location);
        block.names.contains(&location) || self.first.iter().any(|(name, _)| *name == location)
    }
}
