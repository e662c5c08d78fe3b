//! Two oracles of the kind that the author of an extension writes.

use std::collections::BTreeMap;

use revcheck::semantics::{Event, Execution, Lid, Limits, Machine, Outcome, Rid};
use revcheck::{Expr, Isolation, Oracle, Semantics, Term, Verdict, Violation};

use super::encoding::decode;

/// One use of a primitive on a location.
#[derive(Clone)]
pub struct Operation {
    /// Its place in the execution.
    pub id: usize,
    pub name: &'static str,
    pub operands: Vec<i64>,
    /// The operations that its revision had seen.
    pub past: Vec<usize>,
    pub before: Term,
    pub after: Term,
}

/// Whether a value is right after these operations, which come in the order of the joins.
pub type Specification = fn(&Term, &[&Operation]) -> bool;

/// Each location of the type holds what the operations that its revision has seen call for. That
/// applies only to one that began empty and was never assigned to.
pub fn by_operations_seen(isolation: &'static str, is_right: Specification) -> Oracle {
    Oracle::on_cases("operations-seen", "a value fits the operations seen", move |_, case| {
        let executions = case.executions().iter().filter(|_| case.is_reachable());
        Verdict::all(executions.map(|it| judge(it, Isolation::named(isolation), is_right)))
    })
}

fn judge(execution: &Execution, isolation: Isolation, is_right: Specification) -> Verdict {
    let mut operations: Vec<(Lid, Operation)> = Vec::new();
    let mut seen: BTreeMap<Rid, Vec<usize>> = BTreeMap::new();
    let (mut specified, mut verdicts) = (Vec::new(), Vec::new());
    for visit in execution.visits() {
        let Some(step) = visit.taken() else { break };
        let r = step.revision();
        let Some((old, new)) = visit.state().get(r).zip(step.next().get(r)) else { break };
        let mut own = seen.remove(&r).unwrap_or_default();
        for &event in step.events() {
            match (event, step.redex().view()) {
                (Event::Allocated(l), Expr::Ref(made, first)) if made == isolation => {
                    let is_empty = [Term::UNIT, Term::int(0)].contains(first)
                        || decode(first) == Some(Vec::new());
                    specified.extend(is_empty.then_some(l));
                }
                (Event::Wrote(l), Expr::Prim(name, operands)) if specified.contains(&l) => {
                    let [before, after] = [old, new].map(|it| it.read(l).unwrap().value().clone());
                    let operands = operands.iter().filter_map(Term::as_int).collect();
                    let (id, name, past) = (operations.len(), name.as_str(), own.clone());
                    operations.push((l, Operation { id, name, operands, past, before, after }));
                    own.push(id);
                }
                (Event::Wrote(l), _) => specified.retain(|&other| other != l),
                (Event::Forked(child), _) => drop(seen.insert(child, own.clone())),
                (Event::Joined(joinee), _) => {
                    let mut theirs = seen.remove(&joinee).unwrap_or_default();
                    theirs.retain(|id| !own.contains(id));
                    own.extend(theirs);
                }
                _ => {}
            }
        }
        for &l in specified.iter().filter(|_| !step.events().is_empty()) {
            let Some(value) = new.read(l).map(|cell| cell.value()) else { continue };
            let on_it = own.iter().map(|&id| &operations[id]).filter(|(on, _)| *on == l);
            let on_it: Vec<&Operation> = on_it.map(|(_, operation)| operation).collect();
            let wrong = || Violation::new(format!("{r} sees {value} at {l}."));
            verdicts.push(Verdict::check(is_right(value, &on_it), wrong));
        }
        seen.insert(r, own);
    }
    Verdict::all(verdicts)
}

/// A program ends with the same integers as it does under `meaning`, if both finish.
pub fn agrees_with(meaning: Semantics) -> Oracle {
    Oracle::on_cases("meaning", "a program ends as its meaning does", move |semantics, case| {
        let Some(program) = case.start().program() else { return Verdict::NotApplicable };
        match observe(semantics, program).zip(observe(&meaning, program)) {
            Some((found, wanted)) => Verdict::check(found == wanted, || {
                Violation::new(format!("It ends with {found:?}, and should with {wanted:?}."))
            }),
            None => Verdict::NotApplicable,
        }
    })
}

/// Main's value, and the integers that it sees in the store, in ascending order.
fn observe(semantics: &Semantics, program: &Term) -> Option<(Option<i64>, Vec<i64>)> {
    let mut machine = Machine::new(semantics, program.clone(), Limits::SHORT);
    let Outcome::Finished(value) = machine.run() else { return None };
    let store = machine.state().get(Rid::MAIN)?.visible();
    let mut integers: Vec<i64> = store.iter().filter_map(|(_, it)| it.value().as_int()).collect();
    integers.sort_unstable();
    Some((value.as_int(), integers))
}
