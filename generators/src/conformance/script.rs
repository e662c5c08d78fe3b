//! Random programs, written a statement at a time.

use revcheck_semantics::{Isolation, Name, Op, Term};

use super::block::{Block, add};
use super::palette::Palette;
use super::{Feature, Features, Tier};
use crate::Choices;
use crate::programs::vocabulary::versioned;

/// A kind of statement.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    Compute,
    New,
    NewOf(Isolation),
    Get,
    Set,
    Fork,
    ForkJoin,
    ForkJoinResult,
    ForkAbandon,
    /// A fork whose handle is dropped at once.
    ForkAndForget,
    Join,
    /// A join of any handle in scope, which is bound to be joined twice.
    Rejoin,
    Branch,
    Define,
    Repeat,
    /// A block that runs 2^`power` times, where `power` is left free.
    Loop,
    /// A new location of something other than an integer.
    Store,
    Restore,
    Load,
}

pub(super) struct Script<'a> {
    pub(super) choices: &'a mut Choices,
    pub(super) palette: Palette,
    features: Features,
    /// The mix of this program: it leaves some moves out and overdoes others.
    weights: Vec<(usize, Move)>,
    statements: usize,
    /// Moves to be made before any random one, last first.
    pub(super) forced: Vec<Move>,
    /// Locations that main must make ahead of its current statement, for children to report in.
    pub(super) reports: Vec<Name>,
    /// Whether nothing may come ahead of main's current statement.
    pub(super) opening: bool,
    /// Whether a loop has yet to be written.
    owes_loop: bool,
    names: usize,
}

impl<'a> Script<'a> {
    pub(super) fn new(tier: Tier, statements: usize, choices: &'a mut Choices) -> Self {
        let features = if let Tier::Revisions(features) = tier { features } else { Features::NONE };
        let mut usual =
            vec![(1, Move::Compute), (1, Move::Branch), (1, Move::Define), (1, Move::Repeat)];
        if tier != Tier::Functions {
            usual.extend([(2, Move::New), (6, Move::Get), (10, Move::Set)]);
        }
        if let Tier::Revisions(_) = tier {
            usual.extend([(8, Move::Fork), (3, Move::ForkJoin), (5, Move::Join)]);
        }
        for feature in features.iter() {
            usual.extend_from_slice(match feature {
                Feature::StoredValues => &[(3, Move::Store), (6, Move::Restore), (4, Move::Load)],
                Feature::ChildLocations => &[(3, Move::New)],
                Feature::Unjoined => &[(3, Move::ForkAndForget)],
                Feature::JoinResult => &[(2, Move::ForkJoinResult)],
                Feature::Abandon => &[(1, Move::ForkAbandon)],
                Feature::DoubleJoin => &[(2, Move::Rejoin)],
                _ => &[],
            });
        }
        // Some programs do nothing but fork, join and use one location, so that merges pile up.
        let dense = matches!(tier, Tier::Revisions(_)) && choices.chance(1, 3);
        usual.retain(|&(_, kind)| {
            !dense
                || matches!(
                    kind,
                    Move::Get | Move::Set | Move::Fork | Move::ForkJoin | Move::Join | Move::Rejoin
                )
        });
        let weights = usual.iter().map(|&(usual, kind)| (choices.swarm(4 * usual) + 1, kind));
        let weights = weights.collect();
        // Most programs start with something to share.
        let shared =
            if tier == Tier::Functions { 0 } else { choices.one_of([1, 1, 1, 2, 2, 3, 0]) };
        let mut forced = vec![Move::New; if dense { 1 } else { shared }];
        if features.contains(Feature::StoredValues) && choices.chance(1, 2) {
            forced.insert(0, Move::Store);
        }
        Script {
            palette: Palette::new(choices),
            choices,
            features,
            weights,
            statements,
            forced,
            reports: vec![],
            opening: false,
            owes_loop: false,
            names: 0,
        }
    }

    /// Starts with `moves`. The move after a fork is the child's.
    pub(super) fn opening(mut self, moves: Vec<Move>) -> Self {
        self.forced = moves.into_iter().rev().collect();
        self.opening = true;
        self
    }

    /// Has one loop, in any revision.
    pub(super) fn looping(self) -> Self {
        Script { owes_loop: true, ..self }
    }

    pub(super) fn program(mut self) -> Term {
        let mut main = Block::default();
        while self.statements > 0 || !self.forced.is_empty() || self.owes_loop {
            let start = main.statements.len();
            self.statement(&mut main);
            self.opening = false;
            for report in self.reports.drain(..) {
                main.statements.insert(start, (report, versioned(Term::int(0))));
                // The others hold handles.
                let holds_integers = report.as_str().starts_with('o');
                main.last.extend(holds_integers.then(|| Term::get(Term::var(report))));
            }
        }
        self.join_all(&mut main);
        let result = main.total().unwrap_or(Term::int(0));
        main.close(Some(result))
    }

    pub(super) fn has(&self, feature: Feature) -> bool {
        self.features.contains(feature)
    }

    pub(super) fn name(&mut self, letter: char) -> Name {
        self.names += 1;
        Name::new(&format!("{letter}{}", self.names))
    }

    pub(super) fn possible(&self, kind: Move, block: &Block) -> bool {
        let in_main = block.generation == 0;
        match kind {
            Move::New | Move::NewOf(_) | Move::Store => {
                in_main || self.has(Feature::ChildLocations)
            }
            Move::Get | Move::Set => !block.names.locations.is_empty(),
            Move::Fork
            | Move::ForkJoin
            | Move::ForkJoinResult
            | Move::ForkAbandon
            | Move::ForkAndForget => in_main || self.has(Feature::NestedForks),
            Move::Join => !block.pending.is_empty(),
            Move::Rejoin => !block.names.handles.is_empty(),
            Move::Restore | Move::Load => !block.names.stores.is_empty(),
            Move::Compute | Move::Branch | Move::Define | Move::Repeat | Move::Loop => true,
        }
    }

    fn statement(&mut self, block: &mut Block) {
        let kind = self.forced.pop().unwrap_or_else(|| {
            self.statements = self.statements.saturating_sub(1);
            if self.owes_loop && self.choices.chance(1, 3) {
                self.owes_loop = false;
                return Move::Loop;
            }
            let mut options = self.weights.clone();
            options.retain(|&(_, kind)| self.possible(kind, block));
            if options.is_empty() { Move::Compute } else { self.choices.weighted(&options) }
        });
        match kind {
            Move::Compute => {
                let (left, right) = (self.integer(block), self.step());
                let operator = self.choices.one_of([Op::Add, Op::Sub, Op::Mul]);
                self.observe(block, Term::op(operator, left, right));
            }
            Move::New => {
                let isolation = self.isolation();
                self.allocate(block, isolation);
            }
            Move::NewOf(isolation) => self.allocate(block, isolation),
            Move::Get => self.read(block),
            Move::Set => self.write(block),
            Move::Fork => self.fork(block),
            Move::ForkJoin | Move::ForkJoinResult => {
                let returns = kind == Move::ForkJoinResult;
                let child = self.child(block, returns);
                self.join(block, child);
            }
            Move::ForkAbandon => {
                let child = self.child(block, false);
                self.abandon(block, child);
            }
            Move::ForkAndForget => {
                let child = self.child(block, false);
                block.run(child.handle);
            }
            Move::Join => {
                let joinee = block.pending.remove(self.choices.below(block.pending.len()));
                self.settle(block, joinee);
            }
            Move::Rejoin => self.rejoin(block),
            Move::Branch => {
                let test = self.boolean(block);
                let (yes, no) = (self.body(block.inner(0)), self.body(block.inner(0)));
                self.observe(block, Term::ite(test, yes, no));
            }
            Move::Define => {
                let (name, function) = (self.name('f'), self.function(block));
                let function = block.bind(name, function);
                block.names.functions.push(function);
            }
            Move::Repeat => {
                let function = self.function(block);
                let of = |number| Term::app(Term::var("f"), Term::int(number));
                let calls = match self.choices.below(3) {
                    0 => add(of(1), of(2)),
                    1 => Term::app(Term::var("f"), of(1)),
                    _ => add(add(of(1), of(2)), of(3)),
                };
                self.observe(block, Term::let_in("f", function, calls));
            }
            Move::Loop => {
                let mut round = block.inner(0);
                self.statements += 6;
                for _ in 0..self.choices.between(2, 4) {
                    self.statement(&mut round);
                }
                let round = Term::lam("u", self.body(round));
                let operands = [Term::var("double"), Term::var("power"), round, Term::int(0)];
                self.observe(block, operands.into_iter().fold(Term::var("double"), Term::app));
            }
            Move::Store => self.store(block),
            Move::Restore => self.restore(block),
            Move::Load => self.load(block),
        }
    }

    /// Adds a few of the statements that are left, and at least the next forced one.
    pub(super) fn fill(&mut self, block: &mut Block, most: usize) {
        let share = self.choices.below(most + 1).min(self.statements);
        let until = self.statements - share;
        while self.statements > until || !self.forced.is_empty() {
            self.statement(block);
        }
    }

    /// A short block of the current revision, whose value is all that it saw.
    fn body(&mut self, mut block: Block) -> Term {
        self.fill(&mut block, 3);
        self.join_all(&mut block);
        let result = block.total().unwrap_or_else(|| self.integer(&block));
        block.close(Some(result))
    }

    /// Any revision may call it, so it joins only what it forks.
    fn function(&mut self, block: &Block) -> Term {
        let (mut inner, parameter) = (block.inner(0), self.name('n'));
        inner.names.integers.push(Term::var(parameter));
        inner.seen.push(Term::var(parameter));
        Term::lam(parameter, self.body(inner))
    }

    /// Makes `value`, an integer, count toward the value of the block.
    pub(super) fn observe(&mut self, block: &mut Block, value: Term) {
        let variable = block.bind(self.name('v'), value);
        block.seen.push(variable.clone());
        block.names.integers.push(variable);
    }

    pub(super) fn isolation(&mut self) -> Isolation {
        let types = self.features.isolation_types();
        types[self.choices.below(types.len()).max(self.choices.below(2).min(types.len() - 1))]
    }
}
