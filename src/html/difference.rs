//! Two states side by side, with what differs marked.

use std::fmt::{self, Write};

use revcheck_semantics::equivalence::equivalent;
use revcheck_semantics::{Local, State, Trace, syntax};

use super::alignment::closest_renaming;
use super::parts;
use revcheck_harness::page::{Page, escape};

/// The most characters of a store or an expression that are compared.
const LONGEST_TEXT: usize = 1_000_000;
/// The most words shown of a differing stretch, and of the equal text on either side of it.
const MOST_WORDS: usize = 600;

/// Compares two labelled states. `traces` are the executions that led to them, if known.
pub(super) fn show_difference(
    page: &mut Page,
    [left, right]: [(&str, &State); 2],
    traces: Option<[&Trace; 2]>,
) {
    let distance = |right: &State| marked_length(&comparison(left.1, right));
    let renaming = closest_renaming([left.1, right.1], traces, distance);
    let rows = comparison(left.1, &renaming.state(right.1));
    let (revisions, locations) = (right.1.revisions(), right.1.locations());
    let revisions = renaming.moved_revisions().filter(|(a, _)| revisions.contains(*a));
    let locations = renaming.moved_locations().filter(|(a, _)| locations.contains(*a));
    let moves: Vec<_> = (revisions.map(|(a, b)| format!("{a} to {b}")))
        .chain(locations.map(|(a, b)| format!("{a} to {b}")))
        .collect();
    if !moves.is_empty() {
        let moves = moves.join(", ");
        page.note(format!("The right side is renamed to match the left: {moves}."));
    }
    if left.1 == right.1 {
        page.note("These two states are equal.");
    } else if equivalent(left.1, right.1) {
        page.note("These two states are equal up to renaming (≈).");
    }
    let (left, right) = (escape(left.0), escape(right.0));
    let _ = writeln!(
        page.body,
        "<div class=\"table\"><table class=\"difference\">\n\
             <thead><tr><th></th><th>{left}</th><th>{right}</th></tr></thead>\n\
             <tbody>\n{rows}</tbody></table></div>"
    );
}

/// How much of a comparison is marked as different, in characters.
fn marked_length(rows: &str) -> usize {
    rows.split("<mark").skip(1).map(|rest| rest.find("</mark>").unwrap_or(0)).sum()
}

/// A table row for each revision of either state.
fn comparison(left: &State, right: &State) -> String {
    let mut rows = String::new();
    if left.is_empty() || right.is_empty() {
        let mark = if left == right { "ε" } else { "<mark class=\"differs\">ε</mark>" };
        let cell = |state: &State| match state.is_empty() {
            true => format!("<code>{mark}</code> <span class=\"part\">collapsed</span>"),
            false => String::new(),
        };
        let _ = writeln!(rows, "<tr><th></th><td>{}</td><td>{}</td></tr>", cell(left), cell(right));
    }
    for r in left.domain().union(&right.domain()).iter() {
        let parts = |local: &Local| {
            let expression = ("", syntax::abbreviate(local.expr(), LONGEST_TEXT));
            [vec![expression], parts::of_local(local, LONGEST_TEXT)].concat()
        };
        let _ = write_row(&mut rows, r, [left, right].map(|state| state.get(r).map(parts)));
    }
    let shared = [left, right].map(|it| parts::shared(it, LONGEST_TEXT).map(|it| vec![("", it)]));
    if shared != [None, None] {
        let _ = write_row(&mut rows, parts::SHARED, shared);
    }
    rows
}

/// Each side is a list of named texts, or `None` if that state lacks the revision.
fn write_row(
    out: &mut String,
    title: impl fmt::Display,
    sides: [Option<Vec<(&str, String)>>; 2],
) -> fmt::Result {
    let mut names: Vec<&str> = sides.iter().flatten().flatten().map(|(name, _)| *name).collect();
    names
        .sort_by_key(|name| (!name.is_empty(), *name != "snapshot", *name != "local store", *name));
    names.dedup();
    let mut cells = sides.each_ref().map(|side| match side {
        Some(_) => String::new(),
        None => "<span class=\"part\">not there</span>".to_owned(),
    });
    for name in names {
        let [left, right] = sides.each_ref().map(|side| match side {
            Some(parts) => parts.iter().find(|part| part.0 == name).map_or("ε", |part| &part.1),
            None => "",
        });
        let name = match name {
            "" => String::new(),
            name => format!("<span class=\"part\">{}</span> ", escape(name)),
        };
        for (side, html) in marked(left, right).iter().enumerate() {
            if sides[side].is_some() {
                write!(cells[side], "<p>{name}<code>{html}</code></p>")?;
            }
        }
    }
    let class = if sides[0] == sides[1] { "same" } else { "changed" };
    let [left, right] = cells;
    writeln!(out, "<tr class=\"{class}\"><th>{title}</th><td>{left}</td><td>{right}</td></tr>")
}

/// Names, numbers and identifiers whole, and every other character alone.
fn words(text: &str) -> Vec<&str> {
    let is_inside = |c: char| c.is_alphanumeric() || "@_'".contains(c);
    let (mut words, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|c| !is_inside(c)).unwrap_or(rest.len());
        let (word, after) = rest.split_at(word.max(first.len_utf8()));
        words.push(word);
        rest = after;
    }
    words
}

/// Both texts as HTML, with the words outside a longest common subsequence marked.
fn marked(left: &str, right: &str) -> [String; 2] {
    let (a, b) = (words(left), words(right));
    let head = a.iter().zip(&b).take_while(|(x, y)| x == y).count();
    let tail =
        a[head..].iter().rev().zip(b[head..].iter().rev()).take_while(|(x, y)| x == y).count();
    let [a_middle, b_middle] =
        [&a, &b].map(|all| &all[head..(all.len() - tail).min(head + MOST_WORDS)]);
    let common = in_common(a_middle, b_middle);

    [(&a, &common[0]), (&b, &common[1])].map(|(all, common)| {
        let skipped = head.saturating_sub(MOST_WORDS);
        let end = match head + common.len() == all.len() - tail {
            true => all.len().min(head + common.len() + MOST_WORDS),
            false => head + common.len(),
        };
        let differs = |at: usize| at >= head && common.get(at - head) == Some(&false);
        let mut html = String::from(if skipped > 0 { "… " } else { "" });
        for (at, word) in all.iter().enumerate().take(end).skip(skipped) {
            if differs(at) && (at == 0 || !differs(at - 1)) {
                html.push_str("<mark class=\"differs\">");
            }
            html.push_str(&escape(word));
            if differs(at) && !differs(at + 1) {
                html.push_str("</mark>");
            }
        }
        html + if end < all.len() { " …" } else { "" }
    })
}

/// For each word of either list, whether it is part of a longest common subsequence.
fn in_common(a: &[&str], b: &[&str]) -> [Vec<bool>; 2] {
    let mut longest = vec![vec![0u16; b.len() + 1]; a.len() + 1];
    for i in (0..a.len()).rev() {
        for j in (0..b.len()).rev() {
            longest[i][j] = match a[i] == b[j] {
                true => longest[i + 1][j + 1] + 1,
                false => longest[i + 1][j].max(longest[i][j + 1]),
            };
        }
    }
    let (mut common, mut i, mut j) = ([vec![false; a.len()], vec![false; b.len()]], 0, 0);
    while i < a.len() && j < b.len() {
        if a[i] == b[j] {
            (common[0][i], common[1][j]) = (true, true);
            (i, j) = (i + 1, j + 1);
        } else if longest[i + 1][j] >= longest[i][j + 1] {
            i += 1;
        } else {
            j += 1;
        }
    }
    common
}

#[cfg(test)]
mod tests {
    use revcheck_semantics::{Execution, Limits, Semantics, Visit};

    use super::*;

    fn plain(html: String) -> String {
        html.replace("<mark class=\"differs\">", "«").replace("</mark>", "»")
    }

    #[test]
    fn only_the_words_that_differ_are_marked() {
        let both = marked("{@l1 ↦ 12, @l2 ↦ x} < 1", "{@l1 ↦ 13, @l2 ↦ x} < @r1").map(plain);
        assert_eq!(both, ["{@l1 ↦ «12», @l2 ↦ x} &lt; «1»", "{@l1 ↦ «13», @l2 ↦ x} &lt; «@r1»"]);
        assert_eq!(marked("a b", "").map(plain), ["«a b»", ""]);
        assert_eq!(marked("a a", "a a").map(plain), ["a a", "a a"]);
    }

    #[test]
    fn a_difference_deep_in_a_long_text_is_shown() {
        let around = "same ".repeat(50_000);
        let [left, _] = marked(&format!("{around}1 {around}"), &format!("{around}2 {around}"));
        assert!(left.len() < 5_000 && plain(left).contains("same «1» same"));
    }

    #[test]
    fn a_choice_of_identifiers_is_no_difference() {
        let program = "rfork (ref 1; rfork 2); ref 3; rfork 4".parse().unwrap();
        let run = |choose: fn(&Visit) -> usize| {
            let start = State::initial(Clone::clone(&program));
            Execution::record(&Semantics::new(), start, Limits::SHORT, choose).trace()
        };
        let (left, right) = (run(|_| 0), run(|visit| visit.steps().len() - 1));
        assert!(comparison(left.end(), right.end()).contains("<mark"));

        let mut page = Page::new("");
        show_difference(&mut page, [("a", left.end()), ("b", right.end())], Some([&left, &right]));
        assert!(!page.body.contains("<mark") && page.body.contains("@r3 to @r4"), "{}", page.body);
    }

    #[test]
    fn equal_snapshots_are_not_marked_when_only_fresh_identifiers_differ() {
        let state = |text| syntax::parse_state(text, &Semantics::new()).unwrap();
        let left = state("@r1 ↦ ⟨ε, {@l1 ↦ 5}, @r3⟩ @r3 ↦ ⟨{@l1 ↦ 5}, ε, 1⟩");
        let right = state("@r1 ↦ ⟨ε, {@l4 ↦ 5}, @r2⟩ @r2 ↦ ⟨{@l4 ↦ 5}, ε, 2⟩");
        let mut page = Page::new("");
        show_difference(&mut page, [("a", &left), ("b", &right)], None);
        let body = plain(page.body);
        assert_eq!(body.matches('«').count(), 2, "{body}");
        assert!(["«1»", "«2»", "@r2 to @r3, @l4 to @l1."].iter().all(|it| body.contains(it)));
    }

    #[test]
    fn the_state_of_an_extension_is_compared_too() {
        let state = |note, shared| {
            let text = format!("@r1 ↦ ⟨ε, ε, unit, seen = {note}⟩ shared ↦ ⟨{{@l1 ↦ {shared}}}⟩");
            syntax::parse_state(&text, &Semantics::new()).unwrap()
        };
        let rows = plain(comparison(&state(1, 3), &state(2, 4)));
        assert!(["«1»", "«2»", "«3»", "«4»"].iter().all(|it| rows.contains(it)), "{rows}");
    }
}
