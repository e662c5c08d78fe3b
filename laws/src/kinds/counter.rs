//! `counter`: an integer that is added to. It holds the sum of all the additions that it has seen.

use revcheck_harness::Choices;

use super::kind::{About, Kind};
use crate::check::Check;
use crate::draw::{Holder, Setting, Site, Style, wide};
use crate::observed::Observed;
use crate::step::{Edit, Op, Signature, Unit, Value, Vertex};

/// The most that one edit adds. A generated history's sum is then exact in a double.
const MAX_AMOUNT: u64 = 1_000_000_000_000;

pub(super) struct Counter;

fn amount(edit: &Edit) -> i64 {
    if let Edit::Plain(Op::Add(amount)) = edit { *amount } else { 0 }
}

impl Kind for Counter {
    fn about(&self) -> &'static About {
        &About {
            name: "counter",
            operations: "`add N`, with N between -10^12 and 10^12",
            starts: "an integer between -10^12 and 10^12",
            has_places: false,
            ..About::USUAL
        }
    }

    fn empty(&self) -> Value {
        Value::Int(0)
    }

    fn building(&self, value: &Value, _: Option<Unit>) -> Option<Vec<Edit>> {
        value.as_int().map(|n| Vec::from_iter((n != 0).then(|| Op::Add(n).into())))
    }

    fn has(&self, edit: &Edit, _: Option<Unit>) -> bool {
        matches!(edit, Edit::Plain(Op::Add(n)) if n.unsigned_abs() <= MAX_AMOUNT)
    }

    fn reverted(&self, edits: &[Edit], value: &Value, is_undo: bool) -> Option<Value> {
        let sum: i64 = edits.iter().map(amount).sum();
        value.as_int()?.checked_add(if is_undo { -sum } else { sum }).map(Value::Int)
    }

    fn intent(&self, observed: &Observed<'_>, vertex: Vertex) -> Check {
        let count = |value: &Value| value.as_int().unwrap_or(0);
        // The law `undo` judges an undo. Here it counts with the effect that it had.
        let amounts = observed.changes(vertex).map(|(at, change)| match change.reverts() {
            true => count(&observed.values[at]).wrapping_sub(count(observed.before(at))),
            false => change.edits().iter().map(amount).fold(0, i64::wrapping_add),
        });
        let start = count(observed.start);
        let sum = amounts.clone().fold(start, i64::wrapping_add);
        let result = &observed.values[vertex];
        Check::that(result.as_int() == Some(sum), "miscounted", || {
            let amounts: Vec<String> = amounts.map(|n| n.to_string()).collect();
            let seen = match amounts.as_slice() {
                [] => "no addition".into(),
                [only] => format!("one addition, of {only}"),
                [first @ .., last] => format!("additions of {} and {last}", first.join(", ")),
            };
            let rev = observed.owner(vertex);
            let step = observed.step_name(vertex);
            format!(
                "the counter began at {start} and r{rev} has seen {seen}, so it should hold {sum}, \
                 but it holds {result} after {step}"
            )
        })
    }

    fn small_edits(&self, _: &Site<'_>) -> Option<Vec<Edit>> {
        Some([1, -1, 0].map(|n| Op::Add(n).into()).into())
    }

    fn style<'s>(&self, _: Setting<'s>, choices: &mut Choices) -> Box<dyn Style + 's> {
        Box::new(Amounts { is_wide: choices.chance(1, 6), earlier: Vec::new() })
    }

    fn earlier(&self, last: &Edit, _: usize) -> Option<Edit> {
        Some(last.clone())
    }

    /// The size of an amount is renamed as a name is, so that amounts which cancel still do.
    fn renamed(&self, edit: &Edit, _: &[Signature], new: &mut dyn FnMut(&Value) -> Value) -> Edit {
        let n = amount(edit);
        let size = (n != 0).then(|| new(&n.abs().into()).as_int()).flatten();
        Op::Add(n.signum() * size.unwrap_or(n.abs())).into()
    }

    fn simpler(&self, edit: &Edit, _: &[Signature]) -> Vec<Edit> {
        let n = amount(edit);
        // Ever smaller cuts reach a threshold far from zero in few steps.
        let cuts = (1..63).map(|shift| n / (1 << shift)).take_while(|&cut| cut != 0);
        let boldest = [1, n.signum(), n.saturating_abs()].into_iter();
        let all = boldest.chain(cuts.map(|cut| n - cut)).chain([n - n.signum()]);
        all.filter(|&it| it != n).map(|n| Op::Add(n).into()).collect()
    }
}

struct Amounts {
    is_wide: bool,
    earlier: Vec<i64>,
}

impl Style for Amounts {
    fn start(&mut self, choices: &mut Choices) -> Value {
        Value::Int(choices.one_of([0, 0, 1, 2, 3, 20, -5]))
    }

    /// Often cancels or repeats an earlier amount, so that a changed counter looks unchanged.
    fn edit(&mut self, _: &Holder<'_>, choices: &mut Choices) -> Edit {
        let earlier = choices.pick(&self.earlier).copied().unwrap_or(1);
        let sign = choices.one_of([1, 1, -1]);
        let any = match self.is_wide {
            true => wide::integer(MAX_AMOUNT.ilog2() as usize, choices),
            false => sign * choices.between(1, 300) as i64,
        };
        let amount = choices.weighted(&[(3, sign), (3, -earlier), (1, earlier), (4, any), (1, 0)]);
        self.earlier.push(amount);
        Op::Add(amount).into()
    }
}
