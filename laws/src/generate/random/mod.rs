//! Random histories: which revision takes which kind of step.
//!
//! Each history draws its own length, width and mix of steps. Whatever the mix, it ends by joining
//! every revision, since an operation that is never merged tests little.

mod extras;

use revcheck_harness::Choices;
use smallvec::SmallVec;

use self::extras::Mix;
use super::draft::Draft;
use crate::draw::{Holder, Setting, Style};
use crate::history::History;
use crate::kinds::Data;
use crate::step::{Actor, Change, Edit, Features, MAX_ACTOR, Rev, Signature, Verb};

/// If the subject promises `serial`, a history's operations have at most this many orders, which
/// is fewer than that law looks at before it gives up.
const MOST_ORDERS: usize = 2_520;

/// The most revisions in a history. Each is read after each step, so they cost time.
const MOST_REVISIONS: usize = 8;

/// The lengths of a long run of operations, and of a series. Each is just past a likely threshold.
const RUNS: [usize; 3] = [9, 17, 33];
const SERIES: [usize; 3] = [270, 270, 530];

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

/// A random history. If it `has_series`, one of its steps makes an edit hundreds of times.
pub(super) fn generate(
    data: Data,
    features: Features,
    signatures: &[Signature],
    has_series: bool,
    choices: &mut Choices,
) -> History {
    let about = data.kind().about();
    // A merge function may refuse most duels, so it gets fewer.
    let is_duel = about.has_places
        && (has_series || choices.chance(if features.stateless { 1 } else { 3 }, 5));
    let has_run = about.has_places && !is_duel && choices.chance(1, 24);
    let mut style = data.kind().style(Setting { features, signatures, is_duel, has_run }, choices);
    let mix =
        if has_series { Mix::default() } else { Mix::new(features, about.has_model, choices) };
    let draft = Draft::new(data, features, style.start(choices), mix.messages);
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
    let (moves, length) = match is_duel || has_run || has_series || choices.chance(1, 4) {
        true => (&[(1, Move::Round)][..], choices.between(2, 5)),
        false => (&moves[..], length),
    };
    let series = has_series.then(|| choices.between(1, 4));
    let mut walk = Walk {
        draft,
        style,
        features,
        mix,
        choices,
        width,
        is_duel,
        has_run,
        series,
        rounds: 0,
        orders: 1,
    };
    walk.open();
    // Data without a starting value has to be built up, or most operations would find nothing to change.
    // With messages, a first change gives the later ones something to wait for.
    let openings = match about.has_model {
        false => [0, 1, 2, 4, 6, 9],
        true if mix.messages => [0, 1, 1, 1, 1, 2],
        true => [0, 0, 0, 1, 2, 3],
    };
    for _ in 0..walk.choices.one_of(openings) {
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
    style: Box<dyn Style + 'w>,
    features: Features,
    mix: Mix,
    choices: &'w mut Choices,
    /// The most revisions that run at once.
    width: usize,
    is_duel: bool,
    /// Whether a long run is still to come.
    has_run: bool,
    /// How many changes come before the series, if one is still to come.
    series: Option<usize>,
    rounds: usize,
    /// The number of ways to interleave the revisions' operations, counted only for `serial`.
    orders: usize,
}

impl Walk<'_> {
    fn make(&mut self, chosen: Move) {
        let running: SmallVec<[Rev; 8]> = self.draft.past.handles.running().collect();
        let rev = running[self.choices.below(running.len())];
        let has_room = self.draft.revisions() < MOST_REVISIONS;
        match chosen {
            Move::Round if has_room => _ = self.round(rev),
            _ if has_room && running.len() == 1 => _ = self.fork(rev),
            Move::Fork if has_room && running.len() < self.width => _ = self.fork(rev),
            Move::Reload => self.reload(rev),
            Move::Join | Move::Pull | Move::HandOver => {
                let is_pull = matches!(chosen, Move::Pull);
                let Some((rev, other)) = self.pair(is_pull) else { return self.operate(rev) };
                if matches!(chosen, Move::HandOver) && has_room {
                    self.fork(other);
                }
                self.merge(rev, if is_pull { Verb::Pull(other) } else { Verb::Join(other) });
            }
            Move::Operate | Move::Fork | Move::Round => self.operate(rev),
        }
    }

    /// Gives the child, unless the history is full.
    fn fork(&mut self, rev: Rev) -> Option<Rev> {
        self.draft.push(self.draft.fork(rev)).then(|| self.draft.revisions() - 1)
    }

    fn round(&mut self, rev: Rev) -> Option<()> {
        self.rounds += 1;
        let other = self.fork(rev)?;
        let way = if self.draft.revisions() < MOST_REVISIONS { self.choices.below(6) } else { 0 };
        if way != 5 {
            self.operate_a_little(rev);
        }
        self.operate_a_little(other);
        let last = match way {
            0 | 1 => other,
            // The child's work arrives in two parts.
            2 => {
                let third = self.fork(other)?;
                self.merge(rev, Verb::Join(other));
                self.operate_a_little(third);
                third
            }
            // The child's work arrives at second hand, together with a change to the parent's own.
            3 | 4 => {
                let third = self.fork(rev)?;
                self.operate(third);
                self.merge(third, Verb::Join(other));
                third
            }
            // The child's work goes on in two ways, which the parent brings together.
            _ => {
                let third = self.fork(other)?;
                self.operate(other);
                self.operate(third);
                self.merge(rev, Verb::Join(other));
                third
            }
        };
        self.merge(rev, Verb::Join(last));
        Some(())
    }

    /// Makes the changes of one side of a round.
    fn operate_a_little(&mut self, rev: Rev) {
        let is_in_run = self.has_run && self.choices.chance(2, 5);
        self.has_run &= !is_in_run;
        let count = match is_in_run {
            true => self.choices.one_of(RUNS),
            false if self.is_duel => self.choices.between(1, 2),
            false => self.choices.one_of([1, 1, 2, 2, 3]),
        };
        (0..count).for_each(|place| self.change(rev, place == 0, is_in_run));
    }

    /// A revision, and one that it can merge. Pairs in which both have changed are preferred, and if
    /// there is none the answer is mostly that there is no pair.
    fn pair(&mut self, is_pull: bool) -> Option<(Rev, Rev)> {
        let mut pairs = self.pairs(is_pull);
        if !self.choices.chance(1, 5) {
            pairs.retain(|&mut (rev, other)| {
                self.draft.has_news(rev, other) && self.draft.has_news(other, rev)
            });
        }
        self.choices.pick(&pairs).copied()
    }

    fn pairs(&self, is_pull: bool) -> SmallVec<[(Rev, Rev); 20]> {
        let handles = &self.draft.past.handles;
        let mut pairs = SmallVec::new();
        for rev in handles.running() {
            match is_pull {
                true => pairs.extend(handles.running().filter(|&it| it != rev).map(|it| (rev, it))),
                false => pairs.extend(handles.joinable(rev).map(|it| (rev, it))),
            }
        }
        pairs
    }

    fn operate(&mut self, rev: Rev) {
        self.change(rev, true, false);
    }

    fn change(&mut self, rev: Rev, is_first: bool, is_in_run: bool) {
        if self.features.serial {
            let total = self.draft.actions.iter().filter(|it| it.change().is_some()).count();
            let orders = self.orders * (total + 1) / (self.draft.changes_by(rev) + 1);
            if orders > MOST_ORDERS {
                return;
            }
            self.orders = orders;
        }
        let revision = &self.draft.guesses.revisions[rev];
        let holder = Holder {
            rev,
            guess: &revision.guess,
            is_certain: revision.is_certain,
            round: self.rounds,
            is_first,
            is_in_run,
        };
        let edit = self.style.edit(&holder, self.choices);
        self.series = self.series.map(|left| left.saturating_sub(1));
        let count = self.series.filter(|&left| left == 0).map(|_| self.choices.one_of(SERIES));
        let change = match count.and_then(|count| self.draft.opening.data.series(&edit, count)) {
            Some(series) => {
                self.series = None;
                series
            }
            None if self.choices.chance(self.mix.transactions, 8) => {
                Change::Transaction(transaction(&mut *self.style, holder, edit, self.choices))
            }
            None => Change::One(edit),
        };
        if self.draft.push(Verb::Change(change).by(rev)) && !is_in_run {
            self.linger(rev);
        }
    }

    /// Joins every revision that is left, mostly after making sure that both sides have changed.
    fn close(&mut self) {
        while let Some(&(rev, other)) = self.choices.pick(&self.pairs(false)) {
            for (one, another) in [(rev, other), (other, rev)] {
                if !self.draft.has_news(one, another) && self.choices.chance(3, 4) {
                    self.operate(one);
                }
            }
            self.merge(rev, Verb::Join(other));
        }
        // What a join has left behind may show only when the value is next changed.
        if self.choices.chance(1, 3) {
            self.operate(0);
        }
        (0..3).for_each(|_| self.look_back(0));
    }
}

/// `first`, and one to three edits that fit after it.
fn transaction(
    style: &mut dyn Style,
    holder: Holder<'_>,
    first: Edit,
    choices: &mut Choices,
) -> Vec<Edit> {
    let mut guess = holder.guess.clone();
    let mut edits = vec![first];
    for place in 0..choices.one_of([1, 1, 2, 3]) {
        guess.apply(&edits[place], usize::MAX, place);
        edits.push(style.edit(&Holder { guess: &guess, is_first: false, ..holder }, choices));
    }
    edits
}

/// Distinct actors in any order: mostly the lowest numbers, and sometimes from the whole range.
fn actors(count: usize, choices: &mut Choices) -> SmallVec<[Actor; 8]> {
    let stride = if choices.chance(1, 4) { MAX_ACTOR as usize / count } else { 1 };
    let actor = |n: usize| (1 + n * stride + choices.below(stride)) as Actor;
    let mut actors: SmallVec<[Actor; 8]> = (0..count).map(actor).collect();
    choices.shuffle(&mut actors);
    actors
}
