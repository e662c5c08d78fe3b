//! Each oracle on small programs: when it holds, when it does not apply, and what it says when it
//! fails. The campaigns over planted bugs are in the `revcheck` crate.

mod added_rules;
mod differential;
mod lemmas;
mod verdicts;

use revcheck_semantics::{
    Case, Execution, Lid, Limits, Renaming, Rid, Semantics, Start, Visit, syntax,
};

use crate::{Answer, Inquiry, Oracle};

/// `program` run with the oldest revision first and with the newest first, and a renaming that moves
/// every identifier in use and reverses their order.
pub(crate) fn case(semantics: &Semantics, program: &str) -> Case {
    case_within(semantics, program, Limits::SHORT)
}

fn case_within(semantics: &Semantics, program: &str, limits: Limits) -> Case {
    let start = Start::Program(syntax::parse_term(program, semantics).unwrap());
    let run =
        |choose: fn(&Visit) -> usize| Execution::record(semantics, start.state(), limits, choose);
    let executions = vec![run(|_| 0), run(|visit| visit.steps().len() - 1)];
    Case::new(start, executions, reversal())
}

/// It is not its own inverse, so that mixing the two up shows.
fn reversal() -> Renaming {
    let pairs = || (1..=9).map(|n| (n, 12 - n)).chain([(10, 1), (11, 2)]);
    let revisions = pairs().map(|(from, to)| (Rid(from), Rid(to)));
    Renaming::new(revisions, pairs().map(|(from, to)| (Lid(from), Lid(to)))).unwrap()
}

fn oracle(name: &str) -> Oracle {
    let mut oracles = crate::all().into_iter().chain(crate::optional());
    oracles.find(|oracle| oracle.name() == name).unwrap()
}

/// `held`, `not applicable`, `gave up on …`, or the first violation's message, over all of `case`.
fn verdict_on(name: &str, semantics: &Semantics, case: &Case) -> String {
    let oracles = [oracle(name)];
    let mut inquiry = Inquiry::new(semantics, case.renaming(), case.is_reachable());
    let mut answers = Vec::new();
    for (.., visit) in case.visits() {
        answers.extend(inquiry.about_state(&oracles, visit));
    }
    answers.extend(inquiry.about_case(&oracles, case));
    in_words(Answer::all(answers.into_iter().map(|(_, answer)| answer)))
}

fn verdict(name: &str, semantics: &Semantics, program: &str) -> String {
    verdict_on(name, semantics, &case(semantics, program))
}

fn in_words(answer: impl Into<Answer>) -> String {
    match answer.into() {
        Answer::Held => "held".into(),
        Answer::NotApplicable => "not applicable".into(),
        Answer::GaveUp(reason) => format!("gave up on {reason}"),
        Answer::NotSampled => "not sampled".into(),
        Answer::Violated(violation) => violation.message().into(),
    }
}

/// Asserts that the oracle fails under `faulty` with `words` in its message, and not under the
/// true rules.
#[track_caller]
fn fires(name: &str, faulty: &Semantics, program: &str, words: &str) {
    let said = verdict(name, faulty, program);
    assert!(said.contains(words), "{name} on {program}: {said}");
    let sound = Semantics::new();
    assert!(oracle(name).find_violation(&sound, &case(&sound, program)).is_none(), "{program}");
    assert!(oracle(name).find_violation(faulty, &case(faulty, program)).is_some(), "{program}");
}
