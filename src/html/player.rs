//! The part of a page that shows executions side by side, and lets the reader step through them.
//!
//! Each local state of a revision is written into the page once, with the range of steps during
//! which it is shown. So the page grows with the number of steps, and not with steps times
//! revisions. `page.js` only hides and reveals those parts.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::iter::zip;

use revcheck_semantics::diagram::Diagram;
use revcheck_semantics::{
    Execution, Limits, Local, Move, Rid, Semantics, State, Step, Term, Trace, syntax,
};

use super::parts;
use crate::picture;
use revcheck_harness::page::{Page, escape};

/// The most steps to step through. Of a longer execution the last ones are kept.
const MOST_STEPS: usize = 1_000;
/// The most nodes of an expression that are shown. A larger one is cut down around its redex.
const LARGEST_EXPRESSION: usize = 400;
const LONGEST_TEXT: usize = 1_200;
/// The columns of an expression in a pane of half the page.
pub(super) const WIDTH: usize = 60;

/// A program's round-robin execution to step through, shown at its end.
pub(crate) fn show_program(page: &mut Page, program: &Term, semantics: &Semantics) {
    let limits = Limits::SHORT.with_steps(MOST_STEPS as u64).with_revisions(64);
    let run = Execution::replay(semantics, State::initial(program.clone()), &[], limits);
    let title = match run.is_maximal() {
        true => "By the semantics, round-robin",
        false => "By the semantics, round-robin: the first steps of a longer execution",
    };
    show_player(page, semantics, &[(title, &run.trace())], run.steps().count());
}

/// The labelled `traces`, which begin at one state. The page opens where they part, or after
/// `opening` steps if there is only one.
pub(super) fn show_player(
    page: &mut Page,
    semantics: &Semantics,
    traces: &[(&str, &Trace)],
    opening: usize,
) {
    let _ = write_player(&mut page.body, semantics, traces, opening);
}

/// The positions that can be shown. Position `n` is the state after `n` steps.
#[derive(Clone, Copy)]
struct Positions {
    first: usize,
    opening: usize,
    last: usize,
    /// How many steps all the traces begin with, if there are several.
    shared: Option<usize>,
}

fn write_player(
    out: &mut String,
    semantics: &Semantics,
    traces: &[(&str, &Trace)],
    opening: usize,
) -> fmt::Result {
    let Some(((_, leader), others)) = traces.split_first() else { return Ok(()) };
    let alike = |(a, b): &(&Step, &Step)| Move::of(a) == Move::of(b) && a.next() == b.next();
    let in_common = |other: &Trace| zip(leader.steps(), other.steps()).take_while(alike).count();
    let shared = others.iter().map(|(_, other)| in_common(other)).min();
    let last = traces.iter().map(|(_, trace)| trace.steps().len()).max().unwrap_or(0);
    let first = last.saturating_sub(MOST_STEPS);
    let opening = shared.unwrap_or(opening).max(first);

    writeln!(
        out,
        r#"<section class="player" tabindex="0" aria-label="Executions to step through">"#
    )?;
    writeln!(
        out,
        r#"<div class="controls">
<button data-key="Home" aria-label="To the start">⇤</button><button data-key="ArrowLeft" aria-label="One step back">←</button><button data-key="ArrowRight" aria-label="One step on">→</button><button data-key="End" aria-label="To the end">⇥</button>
<input type="range" min="{first}" max="{last}" value="{opening}" autocomplete="off" aria-label="Steps taken">
<span class="position">after <output>{opening}</output> of {last} steps</span>
<span class="keys"><kbd>←</kbd> <kbd>→</kbd> step, <kbd>Home</kbd> <kbd>End</kbd> jump</span>
</div>"#
    )?;
    if first > 0 {
        writeln!(
            out,
            r#"<p class="note">Only the last {MOST_STEPS} steps can be stepped through.</p>"#
        )?;
    }
    writeln!(out, r#"<div class="panes">"#)?;
    for (label, trace) in traces {
        writeln!(out, r#"<div class="pane"><h4>{}</h4>"#, escape(label))?;
        write_pane(out, semantics, trace, Positions { first, opening, last, shared })?;
        writeln!(out, "</div>")?;
    }
    writeln!(out, "</div></section>")
}

fn write_pane(
    out: &mut String,
    semantics: &Semantics,
    trace: &Trace,
    at: Positions,
) -> fmt::Result {
    out.push_str(&drawing(&Diagram::of(trace).with_conflict(semantics.settings().conflict)));

    writeln!(out, r#"<ol class="steps">"#)?;
    for (index, step) in trace.steps().iter().enumerate().skip(at.first) {
        let class = if at.shared.is_some_and(|shared| index >= shared) { "own" } else { "shared" };
        let mut words = format!("{} {}", step.revision(), step.rule());
        step.fresh().location().map_or(Ok(()), |l| write!(words, " {l}"))?;
        step.fresh().revision().map_or(Ok(()), |r| write!(words, " {r}"))?;
        let (number, words) = (index + 1, escape(words));
        writeln!(out, r#"<li class="{class}" data-at="{index}"><b>{number}</b> {words}</li>"#)?;
    }
    writeln!(out, "</ol>")?;

    let span = |from: usize, to: usize| {
        let hidden = if (from..=to).contains(&at.opening) { "" } else { " hidden" };
        format!(r#"data-from="{from}" data-to="{to}"{hidden}"#)
    };
    writeln!(out, r#"<div class="state">"#)?;
    for (r, cards) in cards(trace, at) {
        for Card { from, to, local, step } in cards {
            let class = if step.is_some() { "revision steps-next" } else { "revision" };
            write!(out, r#"<div class="{class}" {}><b>{r}</b><div>"#, span(from, to))?;
            write!(out, "<pre>{}</pre>", expression(semantics, local.expr(), step))?;
            for (name, text) in parts::of_local(local, LONGEST_TEXT) {
                let (name, text) = (escape(name), escape(text));
                write!(out, r#"<p><span class="part">{name}</span> <code>{text}</code></p>"#)?;
            }
            writeln!(out, "</div></div>")?;
        }
    }
    let states: Vec<_> =
        trace.states().enumerate().skip(at.first.min(trace.steps().len())).collect();
    for alike in states.chunk_by(|(_, a), (_, b)| a.shared() == b.shared()) {
        let ((from, state), (to, _)) = (alike[0], alike[alike.len() - 1]);
        let Some(text) = parts::shared(state, LONGEST_TEXT) else { continue };
        let span = span(from, if to == trace.steps().len() { at.last } else { to });
        let (name, text) = (parts::SHARED, escape(text));
        writeln!(
            out,
            r#"<div class="revision" {span}><b>{name}</b><div><code>{text}</code></div></div>"#
        )?;
    }
    if trace.end().is_empty() {
        let span = span(trace.steps().len(), at.last);
        writeln!(
            out,
            r#"<div class="revision collapsed" {span}><b>ε</b><div>The state has collapsed.</div></div>"#
        )?;
    }
    writeln!(out, "</div>")
}

/// The picture in a box that scrolls, or the reason that there is none.
fn drawing(diagram: &Diagram) -> String {
    match picture::svg(diagram) {
        Ok(svg) => format!("<div class=\"drawing\">{svg}</div>\n"),
        Err(error) => format!("<p class=\"note\">({})</p>\n", escape(error)),
    }
}

/// A revision's local state, which is shown from position `from` to position `to`. It has a `step`
/// if that revision is the next to move.
struct Card<'t> {
    from: usize,
    to: usize,
    local: &'t Local,
    step: Option<&'t Step>,
}

fn cards(trace: &Trace, at: Positions) -> BTreeMap<Rid, Vec<Card<'_>>> {
    let mut all: BTreeMap<Rid, Vec<Card<'_>>> = BTreeMap::new();
    for (position, state) in trace.states().enumerate().skip(at.first.min(trace.steps().len())) {
        let next = trace.steps().get(position);
        // A trace that has ended keeps its last state while the others go on.
        let to = if next.is_some() { position } else { at.last };
        for (r, local) in state.iter() {
            let (cards, step) =
                (all.entry(r).or_default(), next.filter(|step| step.revision() == r));
            let is_idle = |card: &&mut Card<'_>| step.is_none() && card.step.is_none();
            match cards.last_mut().filter(is_idle) {
                Some(card) if card.to + 1 == position && card.local == local => card.to = to,
                _ => cards.push(Card { from: position, to, local, step }),
            }
        }
    }
    all
}

/// An expression as HTML, with the redex of `step` marked.
fn expression(semantics: &Semantics, mut expr: &Term, step: Option<&Step>) -> String {
    let redex = step.and_then(|step| semantics.redexes(expr).into_iter().nth(step.position()));
    let Some((context, _)) = redex else {
        return escape(bounded(expr));
    };
    let whole: Vec<usize> = context.path().collect();
    let mut path = whole.as_slice();
    while let Some((&child, rest)) = path.split_first().filter(|_| expr.size() > LARGEST_EXPRESSION)
    {
        (expr, path) = (&expr.children()[child], rest);
    }
    let (text, marked) = match expr.size() <= LARGEST_EXPRESSION {
        true => syntax::print_marked(expr, path, WIDTH),
        false => (bounded(expr), None),
    };
    let marked = marked.unwrap_or(0..text.len());
    let [before, redex, after] =
        [&text[..marked.start], &text[marked.clone()], &text[marked.end..]].map(escape);
    let (open, close) = if path.len() < whole.len() { ("… ", " …") } else { ("", "") };
    format!(r#"{open}{before}<mark class="redex">{redex}</mark>{after}{close}"#)
}

fn bounded(expr: &Term) -> String {
    match expr.size() <= LARGEST_EXPRESSION {
        true => syntax::print(expr, WIDTH),
        false => syntax::abbreviate(expr, LONGEST_TEXT),
    }
}
