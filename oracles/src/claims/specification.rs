//! The claim that a location's value follows from the operations that a revision has seen.
//!
//! This is how replicated data types are specified. A revision has seen its own operations, those
//! that its forker had seen at the fork, and those that each of its joinees had seen. The oracle
//! works that out from the forks and joins alone, so it shares nothing with the merge function.

use std::sync::Arc;

use revcheck_semantics::{Event, Execution, Expr, Isolation, Lid, Name, Rid, State, Step, Term};
use rustc_hash::FxHashMap;

use crate::support::{describe, quote};
use crate::{Answer, Oracle, Violation};

/// Each operation keeps a list of those it saw, which takes memory in the square of their number.
const MOST_OPERATIONS: usize = 2_000;

/// One step that acted on a location: the step that made it, one that wrote it, or a primitive that
/// had it as an operand, even if that changed nothing.
#[derive(Clone, Debug)]
pub struct Operation {
    /// Its place among the operations of the execution.
    number: usize,
    location: Lid,
    name: &'static str,
    redex: Term,
    /// The numbers of the operations that its revision had seen, sorted.
    seen: Arc<[usize]>,
}

impl Operation {
    /// The name of its rule: a primitive's keyword, `new` for `ref[T] v`, or `set` for `l := v`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The operand at `index`, counting from 0, or `unit` if there is none. For `add l 5` operand 0
    /// is the location and operand 1 is `5`.
    pub fn operand(&self, index: usize) -> &Term {
        self.redex.children().get(index).unwrap_or(const { &Term::UNIT })
    }

    /// Whether its revision had seen `other` when it made this operation. If neither saw the other,
    /// the two are concurrent.
    pub fn saw(&self, other: &Self) -> bool {
        self.seen.binary_search(&other.number).is_ok()
    }
}

/// `T-specification`: for each location of the isolation type `T` and each revision that can see it,
/// `value(what it holds)` equals `expected(the operations on it that the revision has seen)`.
///
/// `value` turns the stored representation into what a program would read. `expected` gets the
/// operations in order, beginning with the one that made the location. A join puts the joinee's
/// operations after the joiner's. The two terms are compared exactly, so sort the items of a set.
///
/// The claim is checked after every operation, fork and join, in every execution. The oracle gives
/// up on an execution of more than 2,000 operations, and on one in which a child begins with such a
/// location already written, since the operations behind that write are not known.
pub fn specification(
    isolation: &str,
    value: impl Fn(&Term) -> Term + Send + Sync + 'static,
    expected: impl Fn(&[&Operation]) -> Term + Send + Sync + 'static,
) -> Oracle {
    let name = Name::new(&format!("{isolation}-specification")).as_str();
    let about = format!("a {isolation} location holds what the operations seen so far specify");
    let isolation = Isolation::named(isolation);
    Oracle::on_cases_with_limits(name, Name::new(&about).as_str(), move |_, case| {
        let claim = Claim { isolation, value: &value, expected: &expected };
        Answer::all(case.executions().iter().map(|execution| claim.judge(execution)))
    })
}

struct Claim<'a> {
    isolation: Isolation,
    value: &'a dyn Fn(&Term) -> Term,
    expected: &'a dyn Fn(&[&Operation]) -> Term,
}

/// The operations of an execution so far, and which of them each revision has seen, in order.
#[derive(Default)]
struct History {
    operations: Vec<Operation>,
    seen: FxHashMap<Rid, Vec<usize>>,
}

impl Claim<'_> {
    fn judge(&self, execution: &Execution) -> Answer {
        let mut history = History::default();
        for (before, step) in execution.steps().enumerate() {
            if step.events().iter().any(|event| self.is_replayed_write(step, *event)) {
                return Answer::GaveUp(
                    "writes that a child began with, whose operations are unknown",
                );
            }
            let acted_on = self.locations_acted_on(step);
            let changed = history.record(step, &acted_on);
            if history.operations.len() > MOST_OPERATIONS {
                return Answer::GaveUp("an execution of over 2,000 operations");
            }
            let fault = changed.iter().find_map(|&r| self.fault(&history, step.next(), r));
            if let Some(fault) = fault {
                return Violation::new(format!("After {}, {fault}", describe(step)))
                    .with_state("the state", step.next().clone())
                    .with_branch(execution.steps().take(before + 1).cloned())
                    .into();
            }
        }
        // Making a location is an operation too, but one that says little about the claim.
        let is_tested = history.operations.iter().any(|operation| operation.name != "new");
        if is_tested { Answer::Held } else { Answer::NotApplicable }
    }

    fn is_replayed_write(&self, step: &Step, event: Event) -> bool {
        let Event::ChildWrote(l) = event else { return false };
        let mut cells = step.next().iter().filter_map(|(_, local)| local.read(l));
        cells.any(|cell| cell.isolation() == self.isolation)
    }

    fn locations_acted_on(&self, step: &Step) -> Vec<Lid> {
        let written = step.events().iter().filter_map(|event| match *event {
            Event::Allocated(l) | Event::Wrote(l) => Some(l),
            _ => None,
        });
        let operands =
            if let Expr::Prim(_, operands) = step.redex().view() { operands } else { &[] };
        let mut locations: Vec<Lid> =
            written.chain(operands.iter().filter_map(Term::as_loc)).collect();
        let local = step.next().get(step.revision());
        let isolation = |l| Some(local?.read(l)?.isolation());
        locations.retain(|&l| isolation(l) == Some(self.isolation));
        locations.sort_unstable();
        locations.dedup();
        locations
    }

    /// A location that `r` sees with another value than the specified one.
    fn fault(&self, history: &History, state: &State, r: Rid) -> Option<String> {
        let (visible, seen) = (state.get(r)?.visible(), history.seen.get(&r)?);
        let mut cells = visible.iter().filter(|(_, cell)| cell.isolation() == self.isolation);
        cells.find_map(|(l, cell)| {
            let operations = seen.iter().map(|&number| &history.operations[number]);
            let operations: Vec<&Operation> = operations.filter(|it| it.location == l).collect();
            let (got, expected) = ((self.value)(cell.value()), (self.expected)(&operations));
            (got != expected).then(|| {
                let (got, expected, seen) = (quote(&got), quote(&expected), listed(&operations));
                format!("{r} sees {got} at {l}, but should see {expected}. It has seen {seen}.")
            })
        })
    }
}

impl History {
    /// Adds `step`, which acted on `locations`. Gives the revisions whose view it may have changed.
    fn record(&mut self, step: &Step, locations: &[Lid]) -> Vec<Rid> {
        let (me, mut changed) = (step.revision(), Vec::new());
        if locations.is_empty() && (step.events().is_empty() || self.operations.is_empty()) {
            return changed;
        }
        let mut mine = self.seen.remove(&me).unwrap_or_default();
        // A step that does several things forks from, and joins into, the state before its writes.
        for event in step.events() {
            match *event {
                Event::Forked(child) => {
                    self.seen.insert(child, mine.clone());
                    changed.push(child);
                }
                Event::Joined(joinee) => {
                    let known = sorted(&mine);
                    let theirs = self.seen.remove(&joinee).unwrap_or_default().into_iter();
                    mine.extend(theirs.filter(|number| known.binary_search(number).is_err()));
                }
                _ => {}
            }
        }
        for &location in locations {
            let (number, name, redex) =
                (self.operations.len(), step.rule().name(), step.redex().clone());
            self.operations.push(Operation { number, location, name, redex, seen: sorted(&mine) });
            mine.push(number);
        }
        self.seen.insert(me, mine);
        changed.push(me);
        changed
    }
}

fn sorted(numbers: &[usize]) -> Arc<[usize]> {
    let mut numbers = numbers.to_vec();
    numbers.sort_unstable();
    numbers.into()
}

/// The operations as they were written, or the last few if there are many.
fn listed(operations: &[&Operation]) -> String {
    const SHOWN: usize = 12;
    let hidden = operations.len().saturating_sub(SHOWN);
    let shown: Vec<String> = operations[hidden..].iter().map(|it| quote(&it.redex)).collect();
    match hidden {
        _ if shown.is_empty() => "no operation on it".into(),
        0 => shown.join(", "),
        _ => format!("{} operations, the last being {}", operations.len(), shown.join(", ")),
    }
}
