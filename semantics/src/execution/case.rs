//! A case is one test input: a program or a state, some executions from it, and a renaming.
//! Generators make cases, and oracles judge them.

use crate::{Execution, Limits, Renaming, Schedule, Semantics, State, Term, Visit};

/// Where a case begins.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Start {
    /// The initial state of a program. Every state that follows counts as reachable.
    Program(Term),
    /// Any state. Lemmas that assume reachability do not apply.
    State(State),
}

impl Start {
    /// The first state.
    pub fn state(&self) -> State {
        match self {
            Self::Program(program) => State::initial(program.clone()),
            Self::State(state) => state.clone(),
        }
    }

    /// The program, if it is one.
    pub fn program(&self) -> Option<&Term> {
        if let Self::Program(program) = self { Some(program) } else { None }
    }

    /// The nodes of the program, or of all expressions, stored values and notes of the state.
    pub fn size(&self) -> usize {
        match self {
            Self::Program(program) => program.size(),
            Self::State(state) => {
                let own = state.iter().flat_map(|(_, local)| {
                    let cells = local.snapshot().iter().chain(local.store().iter());
                    let notes = local.notes().map(|(_, note)| note);
                    cells.map(|(_, cell)| cell.value()).chain([local.expr()]).chain(notes)
                });
                let shared = state.shared().iter().map(|(_, value)| value);
                let notes = state.shared().notes().map(|(_, note)| note);
                own.chain(shared).chain(notes).map(Term::size).sum()
            }
        }
    }
}

/// A start, executions from it, and a renaming for the lemmas that need one.
#[derive(Clone, Debug)]
pub struct Case {
    start: Start,
    executions: Vec<Execution>,
    renaming: Renaming,
}

impl Case {
    /// A case of executions that all begin at `start`.
    pub fn new(start: Start, executions: Vec<Execution>, renaming: Renaming) -> Self {
        Self { start, executions, renaming }
    }

    /// Where it begins.
    pub fn start(&self) -> &Start {
        &self.start
    }

    /// Whether it begins at a program, so that all of its states are reachable.
    pub fn is_reachable(&self) -> bool {
        self.start.program().is_some()
    }

    /// The executions.
    pub fn executions(&self) -> &[Execution] {
        &self.executions
    }

    /// The renaming.
    pub fn renaming(&self) -> &Renaming {
        &self.renaming
    }

    /// Each visit, with the index of its execution and its place there. The states that a later
    /// execution shares with the first, before they part, come once.
    pub fn visits(&self) -> impl Iterator<Item = (usize, usize, &Visit)> {
        self.executions.iter().enumerate().flat_map(|(index, execution)| {
            let first = if index == 0 { &[] } else { self.executions[0].visits() };
            let both = first.iter().zip(execution.visits());
            let shared = both.take_while(|(a, b)| a.state() == b.state()).count();
            execution.visits().iter().enumerate().skip(shared).map(move |(at, v)| (index, at, v))
        })
    }

    /// The case as plain data.
    pub fn recipe(&self) -> Recipe {
        let schedules = self.executions.iter().map(Execution::schedule).collect();
        Recipe::new(self.start.clone(), schedules, self.renaming.clone())
    }
}

/// A [`Case`] as plain data, which owes nothing to a generator or a semantics. It is what gets
/// shrunk and saved.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Recipe {
    /// Where it begins.
    pub start: Start,
    /// A schedule for each execution.
    pub schedules: Vec<Schedule>,
    /// The renaming.
    pub renaming: Renaming,
}

impl Recipe {
    /// The recipe with these parts.
    pub fn new(start: Start, schedules: Vec<Schedule>, renaming: Renaming) -> Self {
        Self { start, schedules, renaming }
    }

    /// Runs each schedule with [`Execution::replay`]. With no schedule it runs round-robin once.
    pub fn run(&self, semantics: &Semantics, limits: Limits) -> Case {
        let unscheduled = self.schedules.is_empty().then(Schedule::new);
        let executions = (self.schedules.iter().chain(&unscheduled))
            .map(|schedule| Execution::replay(semantics, self.start.state(), schedule, limits));
        Case::new(self.start.clone(), executions.collect(), self.renaming.clone())
    }
}
