//! Rewrites a program as the bare operations of its execution, with fewer features if asked.
//!
//! Editing the text a node at a time cannot get rid of, say, a handle that travels through a
//! location. Left in, it would make one fault look like several, in features that it does not need.

use revcheck_generators::conformance::{Feature, Features};
use revcheck_semantics::{Action, Event, Expr, Isolation, Lid, Rid, Term};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy)]
enum Operation {
    New(Lid, Isolation, i64),
    Get(Lid),
    Set(Lid, i64),
    Fork(Rid),
    Join(Rid),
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
            (Expr::Join(handle), _) => handle.as_rev().map(Operation::Join),
            _ => None,
        };
        self.by_revision.entry(action.revision()).or_default().extend(operation);
    }

    /// A program that stores only integers, keeps to `features`, and sums what it reads. It need
    /// not behave like the original, so whoever wants it to fail has to try.
    pub(super) fn program(&self, features: Features) -> Option<Term> {
        let mut writer = Writer {
            operations: self,
            features,
            first: String::new(),
            last: Vec::new(),
            joined: FxHashSet::default(),
            reads: 0,
        };
        let main = writer.revision(Rid::MAIN, &Block::default());
        let seen = [main.seen, writer.last].concat();
        format!("{}{}{}", writer.first, main.text, sum(&seen)).parse().ok()
    }
}

/// The text of one revision so far.
#[derive(Default)]
struct Block {
    text: String,
    seen: Vec<String>,
    in_child: bool,
    locations: Vec<Lid>,
    handles: Vec<Rid>,
    children: Vec<Rid>,
}

struct Writer<'a> {
    operations: &'a Operations,
    features: Features,
    /// The locations that main makes before all else, and the reads that it ends with.
    first: String,
    last: Vec<String>,
    joined: FxHashSet<Rid>,
    reads: usize,
}

fn name(identifier: impl ToString) -> String {
    identifier.to_string().replace('@', "")
}

fn sum(terms: &[String]) -> String {
    let weighted =
        terms.iter().zip((1..).step_by(2)).map(|(term, weight): (_, u32)| match weight {
            1 => term.clone(),
            _ => format!("{weight} * {term}"),
        });
    weighted.reduce(|sum, term| format!("{sum} + {term}")).unwrap_or("0".into())
}

impl Writer<'_> {
    fn revision(&mut self, revision: Rid, forker: &Block) -> Block {
        let (locations, handles) = (forker.locations.clone(), forker.handles.clone());
        let mut block =
            Block { in_child: revision != Rid::MAIN, locations, handles, ..Block::default() };
        self.write(revision, &mut block);
        for &child in &block.children {
            if !self.features.contains(Feature::Unjoined) && self.joined.insert(child) {
                block.text += &format!("rjoin {}; ", name(child));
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
                    let kept = Feature::named(isolation.name()).is_some_and(has);
                    let isolation = if kept { isolation } else { Isolation::Versioned };
                    let text = format!("let {} = ref[{isolation}] ({value}) in ", name(location));
                    if block.in_child && !has(Feature::ChildLocations) {
                        self.first += &text;
                    } else {
                        block.text += &text;
                        block.locations.push(location);
                    }
                }
                Operation::Get(location) if self.reaches(block, location) => {
                    self.reads += 1;
                    block.text += &format!("let v{} = !{} in ", self.reads, name(location));
                    block.seen.push(format!("v{}", self.reads));
                }
                Operation::Set(location, value) if self.reaches(block, location) => {
                    block.text += &format!("{} := ({value}); ", name(location));
                }
                Operation::Fork(child) if block.in_child && !has(Feature::NestedForks) => {
                    self.write(child, block)
                }
                Operation::Fork(child) => self.fork(child, block),
                Operation::Join(joinee) => {
                    let own = block.children.contains(&joinee);
                    let named =
                        own || (has(Feature::PassedHandles) && block.handles.contains(&joinee));
                    if named && (self.joined.insert(joinee) || has(Feature::DoubleJoin)) {
                        block.text += &format!("rjoin {}; ", name(joinee));
                    }
                }
                Operation::Get(_) | Operation::Set(..) => {}
            }
        }
    }

    fn fork(&mut self, child: Rid, forker: &mut Block) {
        let Block { text, seen, .. } = self.revision(child, forker);
        let handle = name(child);
        let body = match text.strip_suffix("; ") {
            _ if !seen.is_empty() => {
                self.first += &format!("let o{handle} = ref 0 in ");
                self.last.push(format!("!o{handle}"));
                format!("{text}o{handle} := {}", sum(&seen))
            }
            Some(statements) => statements.into(),
            None => text + "unit",
        };
        forker.text += &format!("let {handle} = rfork ({body}) in ");
        forker.handles.push(child);
        forker.children.push(child);
    }

    fn reaches(&self, block: &Block, location: Lid) -> bool {
        block.locations.contains(&location)
            || self.first.contains(&format!("let {} ", name(location)))
    }
}
