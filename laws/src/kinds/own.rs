//! `own`: a library's own type, with the operations that it declares. Only the library knows what
//! they do, so there is no `intent` to check.

use revcheck_harness::Choices;

use super::kind::{About, Kind};
use crate::check::Check;
use crate::draw::{Holder, Setting, Site, Style, simpler};
use crate::observed::Observed;
use crate::step::{Edit, Op, Operand, Signature, Unit, Value, Vertex};

/// The first integer for a `fresh` operand. It lies above the `small` ones.
const FIRST_FRESH: i64 = 3;

/// The highest `index` operand.
const LAST_INDEX: usize = 30;

/// The most edits that small histories try at one place.
const MOST_SMALL: usize = 20_000;

pub(super) struct Own;

/// Each operand of `edit`, with whether it is `fresh`. Without a signature, only the
/// size of an operand tells.
fn parts(edit: &Edit, signatures: &[Signature]) -> Vec<(i64, bool)> {
    let Edit::Plain(Op::Own(name, operands)) = edit else { return Vec::new() };
    let signature = signatures.iter().find(|it| it.name == *name);
    let part = |(place, &n): (usize, &i64)| {
        let declared = signature.and_then(|it| it.operands.get(place));
        (n, declared.map_or(n >= FIRST_FRESH, |it| *it == Operand::Fresh))
    };
    operands.iter().enumerate().map(part).collect()
}

fn with_operands(edit: &Edit, operands: impl Iterator<Item = i64>) -> Edit {
    Op::Own(edit.name().into(), operands.collect()).into()
}

impl Kind for Own {
    fn about(&self) -> &'static About {
        &About {
            name: "own",
            operations: "a name followed by integers, as in `push 3`",
            starts: "whatever the library makes, so it has no `start` line",
            suits_merge_functions: false,
            has_model: false,
            ..About::USUAL
        }
    }

    fn empty(&self) -> Value {
        Value::Null
    }

    fn building(&self, value: &Value, _: Option<Unit>) -> Option<Vec<Edit>> {
        (*value == Value::Null).then(Vec::new)
    }

    fn read(&self, name: &str, operands: &[Value]) -> Option<Edit> {
        Some(
            Op::Own(name.into(), operands.iter().map(Value::as_int).collect::<Option<_>>()?).into(),
        )
    }

    fn has(&self, edit: &Edit, _: Option<Unit>) -> bool {
        matches!(edit, Edit::Plain(Op::Own(..)))
    }

    fn intent(&self, _: &Observed<'_>, _: Vertex) -> Check {
        Check::NotApplicable
    }

    /// Each signature with each choice of operands.
    fn small_edits(&self, site: &Site<'_>) -> Option<Vec<Edit>> {
        let used = site.edits().flat_map(|edit| parts(edit, site.signatures)).map(|(n, _)| n + 1);
        let first_fresh = used.fold(FIRST_FRESH, i64::max);
        let mut all = Vec::new();
        for signature in site.signatures {
            let mut lists = vec![Vec::new()];
            for (operand, fresh) in signature.operands.iter().zip(first_fresh..) {
                let options = match operand {
                    Operand::Small => 0..3,
                    Operand::Index => 0..2,
                    Operand::Fresh => fresh..fresh + 1,
                };
                let longer = lists
                    .iter()
                    .flat_map(|list| options.clone().map(|it| [&list[..], &[it]].concat()));
                lists = Some(longer.collect::<Vec<_>>()).filter(|it| it.len() <= MOST_SMALL)?;
            }
            all.extend(lists.into_iter().map(|it| Edit::from(Op::Own(signature.name.clone(), it))));
        }
        Some(all)
    }

    fn style<'s>(&self, setting: Setting<'s>, choices: &mut Choices) -> Box<dyn Style + 's> {
        let weighted = setting.signatures.iter().map(|it| (choices.swarm(4).max(1), it));
        Box::new(Calls { signatures: weighted.collect(), small: 0, index: 0, fresh: FIRST_FRESH })
    }

    /// An operand that may be `fresh` must not come again.
    fn earlier(&self, last: &Edit, _: usize) -> Option<Edit> {
        parts(last, &[]).iter().all(|(_, is_fresh)| !is_fresh).then(|| last.clone())
    }

    fn plain(&self, n: usize) -> Value {
        Value::Int(FIRST_FRESH + n as i64)
    }

    fn renamed(
        &self,
        edit: &Edit,
        signatures: &[Signature],
        new: &mut dyn FnMut(&Value) -> Value,
    ) -> Edit {
        let renamed = |(n, is_fresh): (i64, bool)| {
            is_fresh.then(|| new(&n.into()).as_int()).flatten().unwrap_or(n)
        };
        with_operands(edit, parts(edit, signatures).into_iter().map(renamed))
    }

    /// A `fresh` operand must stay different from all others, so only the rest are lowered.
    fn simpler(&self, edit: &Edit, signatures: &[Signature]) -> Vec<Edit> {
        let parts = parts(edit, signatures);
        let mut all = Vec::new();
        for (place, &(n, _)) in parts.iter().enumerate().filter(|(_, (_, is_fresh))| !is_fresh) {
            for lower in simpler::lower(n.max(0) as usize).chain([1, 2]) {
                let operands = parts
                    .iter()
                    .enumerate()
                    .map(|(at, it)| if at == place { lower as i64 } else { it.0 });
                all.push(with_operands(edit, operands));
            }
        }
        all
    }
}

struct Calls<'s> {
    signatures: Vec<(usize, &'s Signature)>,
    /// The latest operand of each sort.
    small: usize,
    index: usize,
    fresh: i64,
}

impl Calls<'_> {
    /// Operations interfere when their operands are the same, so the last one is often repeated.
    fn operand(&mut self, operand: Operand, choices: &mut Choices) -> i64 {
        let (last, count) = match operand {
            Operand::Small => (&mut self.small, 3),
            Operand::Index => (&mut self.index, LAST_INDEX + 1),
            Operand::Fresh => {
                self.fresh += 1;
                return self.fresh - 1;
            }
        };
        if choices.chance(1, 2) {
            *last = choices.below(count);
        }
        *last as i64
    }
}

impl Style for Calls<'_> {
    fn start(&mut self, _: &mut Choices) -> Value {
        Value::Null
    }

    fn edit(&mut self, _: &Holder<'_>, choices: &mut Choices) -> Edit {
        let signature = choices.weighted(&self.signatures);
        let operands = signature.operands.iter().map(|&operand| self.operand(operand, choices));
        Op::Own(signature.name.clone(), operands.collect()).into()
    }
}
