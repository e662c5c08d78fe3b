//! A line diff, for showing a triple and for aligning one whose edits are not known.

use revcheck_harness::numbers::counted;
use revcheck_harness::text::harmless;

/// Beyond this product of their lengths, the differing parts of two texts count as replaced whole.
const MOST_CELLS: usize = 16 << 20;
/// The unchanged lines that are shown beside a change.
const CONTEXT: usize = 2;
/// The most lines that are shown.
const HEIGHT: usize = 18;
/// The characters of a line that are shown.
const WIDTH: usize = 100;

/// The index of a line in the old text and in the new one, or `None` where it is missing.
pub(crate) type Pair = (Option<usize>, Option<usize>);

/// Every line of `old` and of `new`, in order, with as many as possible paired up.
pub(crate) fn pairs(old: &[&str], new: &[&str]) -> Vec<Pair> {
    let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let ends = old[head..].iter().rev().zip(new[head..].iter().rev());
    let tail = ends.take_while(|(a, b)| a == b).count();
    let a = &old[head..old.len() - tail];
    let b = &new[head..new.len() - tail];

    // `common[i][j]` is the length of the longest common subsequence of `a[i..]` and `b[j..]`.
    let mut common = Vec::new();
    if a.len().saturating_mul(b.len()) <= MOST_CELLS {
        common = vec![vec![0_u16; b.len() + 1]; a.len() + 1];
        for (i, j) in (0..a.len()).rev().flat_map(|i| (0..b.len()).rev().map(move |j| (i, j))) {
            let skipping = common[i + 1][j].max(common[i][j + 1]);
            common[i][j] = if a[i] == b[j] { common[i + 1][j + 1] + 1 } else { skipping };
        }
    }
    let mut pairs: Vec<Pair> = (0..head).map(|at| (Some(at), Some(at))).collect();
    let mut i = 0;
    let mut j = 0;
    while i < a.len() || j < b.len() {
        let is_equal = a.get(i) == b.get(j);
        let is_deleted = j == b.len()
            || (i < a.len() && (common.is_empty() || common[i + 1][j] >= common[i][j + 1]));
        let pair = ((is_equal || is_deleted), (is_equal || !is_deleted));
        pairs.push((pair.0.then_some(head + i), pair.1.then_some(head + j)));
        i += usize::from(pair.0);
        j += usize::from(pair.1);
    }
    pairs.extend((0..tail).map(|at| (Some(head + i + at), Some(head + j + at))));
    pairs
}

fn is_change(pair: &Pair) -> bool {
    pair.0.is_none() || pair.1.is_none()
}

/// How `new` differs from `old`, apart from the ends of lines.
pub(crate) fn show(old: &str, new: &str) -> String {
    let old: Vec<&str> = old.trim_start_matches('\u{feff}').lines().collect();
    let new: Vec<&str> = new.trim_start_matches('\u{feff}').lines().collect();
    let pairs = pairs(&old, &new);
    if !pairs.iter().any(is_change) {
        return "  (the lines of the base)".into();
    }
    let mut lines: Vec<String> = Vec::new();
    for (at, pair) in pairs.iter().enumerate() {
        let near = &pairs[at.saturating_sub(CONTEXT)..pairs.len().min(at + CONTEXT + 1)];
        let mut removed = near.iter().filter(|it| it.1.is_none()).filter_map(|it| it.0);
        let mut added = near.iter().filter(|it| it.0.is_none()).filter_map(|it| it.1);
        match *pair {
            (Some(i), None) => lines.push(line('-', old[i], added.next().map(|j| new[j]))),
            (None, Some(j)) => lines.push(line('+', new[j], removed.next().map(|i| old[i]))),
            (Some(i), _) if pairs.len() <= HEIGHT / 2 || near.iter().any(is_change) => {
                lines.push(line(' ', old[i], None));
            }
            _ if lines.last().is_none_or(|last| last != "  …") => lines.push("  …".into()),
            _ => {}
        }
    }
    if lines.len() > HEIGHT {
        let rest = lines.split_off(HEIGHT - 1).len() as u64;
        lines.push(format!("  … and {}", counted(rest, "more line")));
    }
    lines.join("\n")
}

/// `text` after its sign. A long one is cut around the place where it first differs from `other`.
fn line(sign: char, text: &str, other: Option<&str>) -> String {
    let text = text.replace('\t', "    ");
    let other = other.unwrap_or_default().replace('\t', "    ");
    let same = text.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
    let length = text.chars().count();
    let start = same.saturating_sub(WIDTH / 2).min(length.saturating_sub(WIDTH));
    let shown: String = text.chars().skip(start).take(WIDTH).collect();
    let before = if start > 0 { "…" } else { "" };
    let after = if start + WIDTH < length { "…" } else { "" };
    format!("{sign} {before}{}{after}", harmless(&shown)).trim_end().into()
}
