//! Random histories: which revision takes which kind of step.
//!
//! Each history draws its own length, width and mix of steps. Whatever the mix, it ends by joining
//! every revision, since an operation that is never merged tests little.

use crate::history::{Actor, Data, Features, History, MAX_ACTOR, Rev, Signature, Step};
use smallvec::SmallVec;

use super::draft::Draft;
use super::operations::Style;
use revcheck_harness::Choices;

/// If the subject promises `serial`, a history's operations have at most this many orders, which
/// is fewer than that law looks at before it gives up.
const MOST_ORDERS: usize = 2_520;

/// The most revisions in a history. Each is read after each step, so they cost time.
const MOST_REVISIONS: usize = 8;

#[derive(Clone, Copy)]
enum Move {
    Operate,
    Fork,
    Join,
    Pull,
    Reload,
    /// A revision forks a successor and is joined, so the joiner gets its work in two parts.
    HandOver,
    /// A revision forks, both sides make one to three changes, and the child's work is merged back,
    /// directly or through a third revision.
    Round,
}

pub(super) fn generate(
    data: Data,
    features: Features,
    signatures: &[Signature],
    choices: &mut Choices,
) -> History {
    let mut style = Style::new(data, features, signatures, choices);
    let draft = Draft::new(data, style.start(choices));
    let length = choices.weighted(&[(3, 5), (5, 8), (5, 12), (3, 18), (1, 32)]);
    let width = choices.one_of([2, 2, 3, 3, 4, 5]);
    let moves = [
        (choices.one_of([12, 12, 8, 24]), Move::Operate),
        (choices.swarm(2).max(1), Move::Fork),
        (choices.swarm(2), Move::Join),
        (if features.can_pull() { choices.swarm(3) } else { 0 }, Move::Pull),
        (if features.can_reload() { choices.one_of([0, 0, 1, 2]) } else { 0 }, Move::Reload),
        (choices.swarm(2), Move::HandOver),
        (choices.one_of([0, 1]), Move::Round),
    ];
    // Most faults in merges show in one round, so some histories are nothing but rounds.
    let (moves, length) = match style.needs_rounds() || choices.chance(1, 4) {
        true => (&[(1, Move::Round)][..], choices.between(2, 5)),
        false => (&moves[..], length),
    };
    let mut walk = Walk { draft, style, features, choices, width, orders: 1 };
    for _ in 0..walk.choices.one_of([0, 0, 0, 1, 2, 3]) {
        walk.operate(0);
    }
    for _ in 0..length {
        if walk.choices.is_exhausted() {
            break;
        }
        walk.choices.next_frame();
        let chosen = walk.choices.weighted(moves);
        walk.make(chosen);
    }
    walk.close();
    let actors = actors(walk.draft.actors(), walk.choices);
    walk.draft.finish(&actors)
}

struct Walk<'w> {
    draft: Draft,
    style: Style<'w>,
    features: Features,
    choices: &'w mut Choices,
    /// The most revisions that run at once.
    width: usize,
    /// The number of ways to interleave the revisions' operations, counted only for `serial`.
    orders: usize,
}

impl Walk<'_> {
    fn make(&mut self, chosen: Move) {
        let running: SmallVec<[Rev; 8]> = self.draft.handles.running().collect();
        let rev = running[self.choices.below(running.len())];
        let has_room = self.draft.revisions.len() < MOST_REVISIONS;
        if running.len() == 1 && has_room && !matches!(chosen, Move::Round) {
            self.draft.push(self.draft.fork(rev));
            return;
        }
        match chosen {
            Move::Fork if has_room && running.len() < self.width => {
                self.draft.push(self.draft.fork(rev))
            }
            Move::Round if has_room => self.round(rev),
            Move::Reload => self.draft.push(Step::Reload { rev, actor: 0 }),
            Move::Join | Move::Pull | Move::HandOver => {
                let is_pull = matches!(chosen, Move::Pull);
                let Some((rev, other)) = self.pair(is_pull) else { return self.operate(rev) };
                if matches!(chosen, Move::HandOver) && has_room {
                    self.draft.push(self.draft.fork(other));
                }
                self.draft.push(if is_pull {
                    Step::Pull { rev, other }
                } else {
                    Step::Join { rev, other }
                });
            }
            _ => self.operate(rev),
        }
    }

    fn round(&mut self, rev: Rev) {
        let other = self.draft.revisions.len();
        self.style.begin_round();
        self.draft.push(self.draft.fork(rev));
        self.operate_a_little(rev);
        self.operate_a_little(other);
        let third = other + 1;
        let mut last = other;
        match if third < MOST_REVISIONS { self.choices.below(5) } else { 0 } {
            0 | 1 => {}
            // The child's work arrives in two parts.
            2 => {
                self.draft.push(self.draft.fork(other));
                self.draft.push(Step::Join { rev, other });
                self.operate_a_little(third);
                last = third;
            }
            // The child's work arrives at second hand, together with a change to the parent's own.
            _ => {
                self.draft.push(self.draft.fork(rev));
                self.operate(third);
                self.draft.push(Step::Join { rev: third, other });
                last = third;
            }
        }
        self.draft.push(Step::Join { rev, other: last });
    }

    fn operate_a_little(&mut self, rev: Rev) {
        (0..self.style.stretch(self.choices)).for_each(|_| self.operate(rev));
        self.style.rest();
    }

    /// A revision, and one that it can merge. Pairs in which both have changed are preferred, and if
    /// there is none the answer is mostly that there is no pair.
    fn pair(&mut self, is_pull: bool) -> Option<(Rev, Rev)> {
        let mut pairs = self.pairs(is_pull);
        if !self.choices.chance(1, 5) {
            pairs.retain(|&mut (rev, other)| self.draft.have_parted(rev, other));
        }
        self.choices.pick(&pairs).copied()
    }

    fn pairs(&self, is_pull: bool) -> SmallVec<[(Rev, Rev); 20]> {
        let (handles, mut pairs) = (&self.draft.handles, SmallVec::new());
        for rev in handles.running() {
            match is_pull {
                true => pairs.extend(handles.running().filter(|&it| it != rev).map(|it| (rev, it))),
                false => pairs.extend(handles.joinable(rev).map(|it| (rev, it))),
            }
        }
        pairs
    }

    fn operate(&mut self, rev: Rev) {
        let revisions = &self.draft.revisions;
        if self.features.serial {
            let total: usize = revisions.iter().map(|it| it.operations).sum();
            let orders = self.orders * (total + 1) / (revisions[rev].operations + 1);
            if orders > MOST_ORDERS {
                return;
            }
            self.orders = orders;
        }
        let op = self.style.operation(rev, &revisions[rev], self.choices);
        self.draft.push(Step::Apply { rev, op });
    }

    /// Joins every revision that is left, mostly after making sure that both sides have changed.
    fn close(&mut self) {
        while let Some(&(rev, other)) = self.choices.pick(&self.pairs(false)) {
            for (one, another) in [(rev, other), (other, rev)] {
                if !self.draft.has_news(one, another) && self.choices.chance(3, 4) {
                    self.operate(one);
                }
            }
            self.draft.push(Step::Join { rev, other });
        }
        // What a join has left behind may show only when the value is next changed.
        if self.choices.chance(1, 3) {
            self.operate(0);
        }
    }
}

/// Distinct actors in any order: mostly the lowest numbers, and sometimes from the whole range.
fn actors(count: usize, choices: &mut Choices) -> SmallVec<[Actor; 8]> {
    let stride = if choices.chance(1, 4) { MAX_ACTOR as usize / count } else { 1 };
    let actor = |n: usize| (1 + n * stride + choices.below(stride)) as Actor;
    let mut actors: SmallVec<[Actor; 8]> = (0..count).map(actor).collect();
    choices.shuffle(&mut actors);
    actors
}
