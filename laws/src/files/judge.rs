//! The laws on three files: `no-error`, `intent`, `valid` and `conflict`.

pub(crate) use super::asked::Judge;
use super::markers;
use super::rows::{self, Row};
use super::trace::Trace;
use super::triple::Triple;
use crate::laws::Law;
use crate::targets::driver::Ending;

/// The laws that apply to files, in the order of a report.
pub(crate) const LAWS: [Law; 4] = [Law::NoError, Law::Intent, Law::Valid, Law::Conflict];

/// A broken law.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Breach {
    pub(crate) law: Law,
    /// A word for the way in which it is broken.
    pub(crate) kind: &'static str,
    pub(crate) message: String,
}

/// What a merge left in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Left {
    Clean,
    /// A conflict, between Git's markers.
    Markers,
    /// A conflict, which is marked in some other way.
    OtherMarkers,
    /// A conflict, with the file as it was.
    Unchanged,
    /// The driver failed.
    Nothing,
}

#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    pub(crate) left: Left,
    /// The laws that applied, up to the one that is broken.
    pub(crate) checked: Vec<Law>,
    pub(crate) breach: Option<Breach>,
}

impl Judge {
    pub(crate) fn judge(&self, triple: &Triple, ending: &Ending) -> Verdict {
        let recorded = triple.recorded.as_ref().unwrap_or(self);
        let picks_a_side = self.picks_a_side || recorded.picks_a_side;
        let mut verdict = Verdict { left: Left::Nothing, checked: Vec::new(), breach: None };
        let mut ask = |law: Law, check: &dyn Fn() -> Option<(&'static str, String)>| {
            if self.laws.contains(&law) && recorded.laws.contains(&law) && verdict.breach.is_none()
            {
                verdict.checked.extend((!verdict.checked.contains(&law)).then_some(law));
                verdict.breach = check().map(|(kind, message)| Breach { law, kind, message });
            }
        };
        ask(Law::NoError, &|| match ending {
            Ending::Failed(problem) => Some(("error", problem.describe())),
            _ => None,
        });
        let [_, mine, theirs] = &triple.texts;
        let left = match ending {
            Ending::Failed(_) => Left::Nothing,
            Ending::Clean(result) => {
                let result = triple.kind.decode(result);
                // Markers come first, since `intent` would take their labels for invented words.
                ask(Law::Valid, &|| {
                    let sentence = "the result has conflict markers, but was reported as clean";
                    markers::are_in(&result, [mine, theirs]).then(|| ("markers", sentence.into()))
                });
                ask(Law::Intent, &|| {
                    let mut trace = Trace::new(&triple.rows, triple.is_known, picks_a_side);
                    let (_, kind, message) = trace.intent(&result, || triple.combines())?;
                    Some((kind, message))
                });
                ask(Law::Valid, &|| {
                    let why = triple.kind.check(&result).err().filter(|_| triple.combines())?;
                    // Picking a side hunk by hunk may keep half of an edit, such as a closing tag.
                    let is_excused = picks_a_side && rows::overlap(&triple.rows);
                    (!is_excused).then(|| ("malformed", format!("the result {why}")))
                });
                Left::Clean
            }
            Ending::Conflict(None) => Left::Unchanged,
            Ending::Conflict(Some(result)) => {
                let result = triple.kind.decode(result);
                let (left, wrong) = conflict(&triple.rows, triple.is_known, picks_a_side, &result);
                ask(Law::Conflict, &|| wrong.clone());
                left
            }
        };
        Verdict { left, ..verdict }
    }
}

/// What a conflict left in the file, and how that breaks the law `conflict`.
fn conflict(
    rows: &[Row],
    is_known: bool,
    picks_a_side: bool,
    result: &str,
) -> (Left, Option<(&'static str, String)>) {
    let mine = rows::text(rows, 1);
    if result == mine {
        return (Left::Unchanged, None);
    } else if result.trim().is_empty() && !mine.trim().is_empty() {
        let sentence = "the driver reported a conflict, and left nothing in the file";
        return (Left::OtherMarkers, Some(("emptied", sentence.into())));
    }
    // A line of the files that looks like a marker makes the hunks ambiguous.
    let looks_marked =
        |row: &Row| row.text().starts_with("<<<<<<<") || row.text().starts_with("|||||||");
    match markers::resolved(result).filter(|_| !rows.iter().any(looks_marked)) {
        Some(resolved) => {
            let wrong = Trace::new(rows, is_known, picks_a_side).conflict(&resolved);
            (Left::Markers, wrong.map(|(_, kind, message)| (kind, message)))
        }
        None => (Left::OtherMarkers, None),
    }
}

/// The law `conflict` on the files of a history.
pub(crate) fn conflict_in(
    texts: &[String; 3],
    picks_a_side: bool,
    result: &str,
) -> (Left, Option<Breach>) {
    let (left, wrong) = conflict(&rows::align(texts), false, picks_a_side, result);
    (left, wrong.map(|(kind, message)| Breach { law: Law::Conflict, kind, message }))
}

/// Whether the two sides of these texts edit next to each other.
pub(crate) fn is_contested(texts: &[String; 3]) -> bool {
    rows::overlap(&rows::align(texts))
}
