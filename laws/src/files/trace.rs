//! Follows each word of a triple into the result of its merge. The laws `intent` and `conflict` are
//! stated in these counts.

use revcheck_harness::text::quoted;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::rows::{self, BASE, Row, SIDES, VERSIONS};
use super::words;

/// How a word went wrong: a rank that puts the plainest first, a name, and a sentence.
pub(crate) type Wrong = (u8, &'static str, String);

/// How often a word occurs, and where.
#[derive(Clone, Copy, Default)]
struct Word {
    /// In each version.
    count: [i64; 3],
    /// For each side, in the lines that it put in and in those that it took out.
    added: [i64; 3],
    removed: [i64; 3],
    /// In the untouched lines, away from where both sides edited.
    safe: i64,
    /// Whether it is in a line that one side touched, next to what the other side touched.
    is_contested: bool,
    is_moved: bool,
    /// Whether a side wrote it in a new line.
    is_copied: bool,
    /// In the text that is being judged.
    result: i64,
}

pub(crate) struct Trace<'t> {
    words: FxHashMap<Box<str>, Word>,
    /// Whether the edits are known, and not guessed.
    is_known: bool,
    /// Whether the driver may drop an edit where both sides edited.
    picks_a_side: bool,
    /// The stretches in which both sides edited.
    contested: Vec<&'t [Row]>,
    rows: &'t [Row],
}

impl<'t> Trace<'t> {
    pub(crate) fn new(rows: &'t [Row], is_known: bool, picks_a_side: bool) -> Self {
        let words = FxHashMap::with_capacity_and_hasher(3 * rows.len(), FxBuildHasher);
        let mut trace = Self { words, is_known, picks_a_side, contested: Vec::new(), rows };
        for (stretch, is_contested) in rows::stretches(rows) {
            trace.contested.extend(is_contested.then_some(stretch));
            stretch.iter().for_each(|row| trace.add(row, is_contested));
        }
        trace
    }

    fn update(&mut self, text: &str, change: impl Fn(&mut Word)) {
        words::each(text, |word| match self.words.get_mut(word) {
            Some(known) => change(known),
            None => change(self.words.entry(word.into()).or_default()),
        });
    }

    fn add(&mut self, row: &Row, is_contested: bool) {
        if !row.is_touched() {
            return self.update(row.text(), |word| {
                word.count = word.count.map(|count| count + 1);
                word.safe += i64::from(!is_contested);
            });
        }
        let is_changed = [0, 1, 2].map(|version| i64::from(row.differs(BASE, version)));
        for (version, line) in row.cells.iter().enumerate() {
            self.update(line.as_deref().unwrap_or_default(), |word| {
                word.count[version] += 1;
                word.added[version] += is_changed[version];
                if version == BASE {
                    SIDES.into_iter().for_each(|side| word.removed[side] += is_changed[side]);
                }
                word.is_contested |= is_contested;
                word.is_moved |= row.moved;
                word.is_copied |= row.cells[BASE].is_none() && !row.moved;
            });
        }
    }

    /// Takes `result` for the text to judge.
    fn count(&mut self, result: &str) {
        self.words.values_mut().for_each(|word| word.result = 0);
        self.update(result, |word| word.result += 1);
    }

    /// The plainest complaint that `judge` has about a word.
    fn judge(&self, judge: impl Fn(&Self, &Word) -> Option<Wrong>) -> Option<Wrong> {
        let complaints = self.words.iter().filter_map(|(text, word)| {
            let (rank, kind, rest) = judge(self, word)?;
            Some((rank, kind, format!("{} {rest}", quoted(text))))
        });
        complaints.min()
    }

    fn is_excused(&self, word: &Word) -> bool {
        self.picks_a_side && word.is_contested
    }

    /// The law `intent`. `combines` says whether the file is well formed with both edits applied.
    pub(crate) fn intent(&mut self, result: &str, combines: impl Fn() -> bool) -> Option<Wrong> {
        self.count(result);
        let wrong = self.judge(Self::always).or_else(|| self.both_dropped());
        let is_apart = self.is_known
            && (!self.picks_a_side || self.contested.is_empty())
            && !rows::clash(self.rows);
        wrong.or_else(|| self.judge(Self::exactly).filter(|_| is_apart && combines()))
    }

    /// What holds of a word in any clean result, even if the edits overlap or are not known.
    fn always(&self, word: &Word) -> Option<Wrong> {
        let Word { count: [base, mine, theirs], result, .. } = *word;
        let side = |is_mine| VERSIONS[if is_mine { 1 } else { 2 }];
        let is_copied = self.is_known && word.is_copied;
        if base + mine + theirs == 0 {
            let sentence = "is in the result, but in none of the three files";
            (result > 0).then(|| (3, "invented", sentence.into()))
        } else if self.is_known && result < word.safe {
            Some((2, "dropped", untouched(result, word.safe, "the result")))
        } else if self.is_excused(word) {
            None
        } else if base == 0 && result == 0 {
            Some((0, "lost", format!("is new in {}, but is not in the result", side(mine > 0))))
        } else if base == 1 && mine + theirs <= 1 && result > 0 && !is_copied {
            Some((
                1,
                "revived",
                format!("was deleted in {}, but is in the result", side(mine == 0)),
            ))
        } else if result == 0 && mine >= base && theirs >= base {
            Some((2, "dropped", "is in all three files, but not in the result".into()))
        } else if word.is_moved && !is_copied && word.count == [1; 3] && result > 1 {
            Some((4, "doubled", format!("was moved, and is in the result {}", times(result))))
        } else {
            None
        }
    }

    /// A word occurs as often as with both edits applied. What both sides added may count once, and
    /// so may what both deleted, since a driver cannot tell equal lines apart.
    fn exactly(&self, word: &Word) -> Option<Wrong> {
        let Word { count: [base, mine, theirs], added, removed, result, .. } = *word;
        let applied = mine + theirs - base;
        let least = applied - added[1].min(added[2]);
        let most = applied + removed[1].min(removed[2]);
        let (rank, kind, bound) = match result {
            _ if result < least => (2, "dropped", least),
            _ if result > most => (4, "doubled", most),
            _ => return None,
        };
        let sentence =
            format!("is in the result {}, but the edits leave it {}", times(result), times(bound));
        Some((rank, kind, sentence))
    }

    /// A driver that picks a side must keep one. Deleting may be the side that it picked.
    fn both_dropped(&self) -> Option<Wrong> {
        let new_words = |rows: &[Row], side: usize| {
            let mut new = Vec::new();
            words::each(&rows::text(rows, side), |text| {
                let word = self.words.get(text).filter(|word| word.count[BASE] == 0);
                new.extend(word.map(|word| (word.result, quoted(text))));
            });
            new.into_iter().max()
        };
        let deletes = |row: &Row| row.is_deleted_by(1) || row.is_deleted_by(2);
        let stretches = self.contested.iter().filter(|_| self.picks_a_side);
        stretches.filter(|rows| !self.is_known || !rows.iter().any(deletes)).find_map(|rows| {
            let ((0, mine), (0, theirs)) = (new_words(rows, 1)?, new_words(rows, 2)?) else {
                return None;
            };
            let sentence =
                format!("{mine} is new in mine and {theirs} in theirs, but the result has neither");
            Some((0, "lost", sentence))
        })
    }

    /// The law `conflict`, given the file with each side taken in every hunk.
    pub(crate) fn conflict(&mut self, resolved: &[String; 2]) -> Option<Wrong> {
        let is_still = self.is_known && !self.rows.iter().any(|row| row.moved);
        SIDES.into_iter().zip(resolved).find_map(|(side, text)| {
            let name = VERSIONS[side];
            self.count(text);
            self.judge(|trace, word| {
                let is_kept = word.count[BASE] > 0 && word.removed == [0; 3];
                let least = word.safe.max(is_kept.into());
                let is_new = word.count[BASE] == 0 && word.count[side] > 0;
                if is_new && word.result == 0 && !trace.is_excused(word) {
                    let sentence =
                        format!("is new in {name}, but is lost by taking {name} in every hunk");
                    return Some((0, "lost", sentence));
                }
                let place = || format!("the file with {name} taken in every hunk");
                (is_still && word.result < least)
                    .then(|| (2, "dropped", untouched(word.result, least, &place())))
            })
        })
    }
}

fn untouched(found: i64, least: i64, place: &str) -> String {
    match found {
        0 => format!("was touched by neither side, but is not in {place}"),
        _ => {
            format!("is {} in untouched lines, but only {} in {place}", times(least), times(found))
        }
    }
}

fn times(count: i64) -> String {
    match count {
        1 => "once".into(),
        2 => "twice".into(),
        _ => format!("{count} times"),
    }
}
