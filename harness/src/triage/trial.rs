//! A trial is everything that must be run in a fresh process to see a failure. This module also
//! writes a trial as the headers of a failure file.

use std::fmt::Display;

use crate::Error;
use crate::document::{Document, Header};

/// The most that the headers `runs` and `times` may ask for.
const MOST_REPEATS: u32 = 100_000;

/// A case, and the cases that the same process must run first.
#[derive(Clone, Debug, PartialEq)]
pub struct Trial<C> {
    pub earlier: Vec<C>,
    pub case: C,
    /// How many runs of the case it may take to fail.
    pub runs: u32,
}

impl<C: Clone + PartialEq> Trial<C> {
    /// The headers that [`read`](Self::read) takes.
    pub const HEADERS: [&'static str; 3] = ["runs", "earlier", "times"];

    /// One run of `case`, with nothing before it.
    pub fn alone(case: C) -> Self {
        Trial { earlier: Vec::new(), case, runs: 1 }
    }

    /// The same with `case` as the earlier case at `place`, or as its own if there is no place.
    pub(super) fn with(&self, place: Option<usize>, case: &C) -> Self {
        let mut trial = self.clone();
        *place.map_or(&mut trial.case, |at| &mut trial.earlier[at]) = case.clone();
        trial
    }

    pub(super) fn write(&self, document: &mut Document, line: impl Fn(&C) -> String) {
        if self.runs > 1 {
            document.push("runs", self.runs);
        }
        for same in self.earlier.chunk_by(|a, b| a == b) {
            document.push("earlier", line(&same[0]));
            if same.len() > 1 {
                document.push("times", same.len());
            }
        }
    }

    /// The trial of a failure file whose body is `case`. `parse` reads an earlier case.
    pub fn read<E: Display>(
        document: &Document,
        case: C,
        parse: impl Fn(&str) -> Result<C, E>,
    ) -> Result<Self, Error> {
        let mut earlier = Vec::<C>::new();
        let mut previous = "";
        for header in document.headers() {
            match (header.key.as_str(), earlier.last().cloned()) {
                ("earlier", _) => earlier.push(parse(&header.value).map_err(|e| header.error(e))?),
                ("times", Some(last)) if previous == "earlier" => {
                    earlier.resize(earlier.len() + repeats(header)? as usize - 1, last);
                    if earlier.len() > 10 * MOST_REPEATS as usize {
                        let most = 10 * MOST_REPEATS;
                        return Err(header.error(format!("at most {most} cases may come earlier")));
                    }
                }
                ("times", _) => return Err(header.error("this must follow a line `#! earlier: …`")),
                _ => {}
            }
            previous = &header.key;
        }
        Ok(Trial { earlier, case, runs: document.get("runs")?.map_or(Ok(1), repeats)? })
    }
}

fn repeats(header: &Header) -> Result<u32, Error> {
    let number = header.value.parse().ok().filter(|number| (1..=MOST_REPEATS).contains(number));
    number.ok_or_else(|| header.error(format!("expected a number from 1 to {MOST_REPEATS}")))
}
