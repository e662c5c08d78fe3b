//! How a location holds a Rust value: as the log of the operations and joins that made it.
//!
//! A state of the calculus is made of terms, so that it can be compared, renamed and printed. A log
//! is such a term, and the Rust value is made again from it whenever a program looks at it.

use revcheck_semantics::Term;
use revcheck_semantics::history::{Actor, MAX_ACTOR, Op};

use revcheck_laws::Replica;

/// A state of the value. State 0 is the empty one, and entry `i` of a log leads to state `i + 1`.
type State = usize;

#[derive(Clone, PartialEq)]
pub(super) enum Entry {
    /// The type's operation number `which` was performed on the state `on`.
    Apply {
        on: State,
        actor: Actor,
        which: usize,
        operands: Vec<i64>,
    },
    Join {
        mine: State,
        theirs: State,
        base: State,
    },
}

/// The last entry leads to the current state.
pub(super) struct Log(pub Vec<Entry>);

impl Log {
    /// The log that `term` stands for, if it is one.
    pub fn of(term: &Term) -> Option<Self> {
        let entry = |(place, term): (usize, &Term)| {
            let (tag, numbers) = term.as_tagged()?;
            let numbers: Vec<i64> =
                numbers.as_list()?.into_iter().map(Term::as_int).collect::<Option<_>>()?;
            let state = |number: i64| usize::try_from(number).ok().filter(|&state| state <= place);
            match (tag, numbers.as_slice()) {
                ("apply", &[on, actor, which, ref operands @ ..]) => Some(Entry::Apply {
                    on: state(on)?,
                    actor: actor.try_into().ok()?,
                    which: which.try_into().ok()?,
                    operands: operands.into(),
                }),
                ("join", &[mine, theirs, base]) => Some(Entry::Join {
                    mine: state(mine)?,
                    theirs: state(theirs)?,
                    base: state(base)?,
                }),
                _ => None,
            }
        };
        term.as_list()?.into_iter().enumerate().map(entry).collect::<Option<_>>().map(Self)
    }

    pub fn to_term(&self) -> Term {
        Term::list(self.0.iter().map(|entry| {
            let (tag, numbers) = match *entry {
                Entry::Apply { on, actor, which, ref operands } => {
                    ("apply", [&[on as i64, actor.into(), which as i64], &operands[..]].concat())
                }
                Entry::Join { mine, theirs, base } => {
                    ("join", vec![mine as i64, theirs as i64, base as i64])
                }
            };
            Term::tagged(tag, Term::list(numbers.into_iter().map(Term::int)))
        }))
    }

    pub fn join(mut self, theirs: &Self, base: &Self) -> Self {
        let (mine, theirs, base) = (self.0.len(), self.take_in(theirs), self.take_in(base));
        self.0.push(Entry::Join { mine, theirs, base });
        self
    }

    /// Adds those entries of `other` that are new, and gives the number of its current state here.
    fn take_in(&mut self, other: &Self) -> State {
        let mut here = vec![0];
        for mut entry in other.0.iter().cloned() {
            match &mut entry {
                Entry::Apply { on, .. } => *on = here[*on],
                Entry::Join { mine, theirs, base } => {
                    (*mine, *theirs, *base) = (here[*mine], here[*theirs], here[*base]);
                }
            }
            let known = self.0.iter().position(|it| *it == entry);
            here.push(1 + known.unwrap_or(self.0.len()));
            self.0.extend(known.is_none().then_some(entry));
        }
        here[other.0.len()]
    }

    /// Makes the current state again. Each state is a fork of an earlier one, with its own actor.
    pub fn replay<R: Replica>(
        &self,
        empty: impl FnOnce(Actor) -> R,
        op: impl Fn(usize, &[i64]) -> Option<Op>,
    ) -> Option<R> {
        let mut actors: Vec<Actor> = Vec::new();
        let mut unused_from = |mut actor: Actor| {
            while actor == 0 || actor > MAX_ACTOR || actors.contains(&actor) {
                actor = actor % MAX_ACTOR + 1;
            }
            actors.push(actor);
            actor
        };
        let mut states = vec![empty(unused_from(1))];
        for entry in &self.0 {
            states.push(match *entry {
                Entry::Apply { on, actor, which, ref operands } => {
                    let mut state = states[on].fork(unused_from(actor));
                    state.apply(&op(which, operands)?);
                    state
                }
                Entry::Join { mine, theirs, base } => {
                    let mut state = states[mine].fork(unused_from(1));
                    let base = R::FEATURES.contains(&"three-way").then(|| &states[base]);
                    match state.join(&states[theirs], base) {
                        Ok(()) => state,
                        // A join in the calculus cannot refuse, and by default the joinee wins.
                        Err(_) => states[theirs].fork(unused_from(1)),
                    }
                }
            });
        }
        states.pop()
    }
}
