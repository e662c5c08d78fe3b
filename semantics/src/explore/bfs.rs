//! The breadth-first search, a batch of states at a time.
//!
//! Threads expand the batch chunk by chunk, and then file the successors shard by shard. Neither
//! chunks nor shards depend on the number of threads, rules run on one thread only, and new states
//! join the queue in the order that a plain search would give. So threads change only the time.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;

use rayon::prelude::*;

use super::fingerprint::Fingerprinter;
use super::pieces::Pieces;
use super::renaming_check::Names;
use super::step_cache::{Moves, Source};
use super::successors::Chunk;
use super::visited::{Place, Seen, Shard, locate};
use super::{Exploration, Explorer, Final, lookahead};
use crate::id::set_bits;
use crate::{Limit, Move, Rid, State, Term};

/// Work is measured in the words that the successors of a state may take.
const CHUNK_WORK: usize = 1 << 14;
const BATCH_WORK: usize = 1 << 20;
/// A byte of a new piece counts as a quarter.
const WORK_BEFORE_SCOUTING: usize = 1 << 23;

const STATES_BETWEEN_REPORTS: usize = 1 << 13;
const FINALS_KEPT: usize = 2;

struct Search<'a> {
    explorer: &'a Explorer<'a>,
    threaded: bool,
    pieces: Pieces,
    moves: Moves,
    seen: Seen,
    queue: VecDeque<Place>,
    batch: Vec<Place>,
    /// Kept for their buffers. The first `busy` hold the batch.
    chunks: Vec<Chunk>,
    busy: usize,
    by_rank: Vec<Option<Place>>,
    first_finals: Vec<Place>,
    /// The search goes on if they matter, since two final states would still refute determinacy.
    names: Names,
    found: Exploration,
}

pub(super) fn run(explorer: &Explorer<'_>, program: &Term, threaded: bool) -> Exploration {
    let mut found =
        Exploration { states: 1, steps: 0, finals: 0, first_finals: Vec::new(), limit: None };
    if program.size() > explorer.max_term_size {
        found.limit = Some(Limit::TermSize(explorer.max_term_size));
        return found;
    }
    let (mut pieces, mut seen) = (Pieces::default(), Seen::new());
    let initial = State::initial(program.clone());
    let first: Vec<u32> = initial.iter().map(|(r, local)| pieces.intern(r, local)).collect();
    let (shard, hash) = locate(Fingerprinter::default().of(&pieces, &first));
    let start = seen.shards[shard].insert(&pieces, hash, &first, Place::default());
    let mut search = Search {
        explorer,
        threaded,
        pieces,
        moves: Moves::default(),
        seen,
        queue: start.into_iter().collect(),
        batch: Vec::new(),
        chunks: Vec::new(),
        busy: 0,
        by_rank: Vec::new(),
        first_finals: Vec::new(),
        names: Names::new(),
        found,
    };
    let limit = search.exhaust(program).err().or(search.names.matter.then_some(Limit::Names));
    let first_finals = search.first_finals.iter().map(|&end| search.way_to(end, start)).collect();
    Exploration { first_finals, limit, ..search.found }
}

impl Search<'_> {
    fn exhaust(&mut self, program: &Term) -> Result<(), Limit> {
        let (mut work, mut reported, mut scouted) = (0, 0, false);
        while !self.queue.is_empty() {
            work += self.take_batch()?;
            if !scouted && work + self.pieces.heap_bytes() / 4 > WORK_BEFORE_SCOUTING {
                scouted = true;
                lookahead::limit_ahead(self.explorer, program).map_or(Ok(()), Err)?;
            }
            self.expand()?;
            self.file();
            if self.found.states > self.explorer.max_states {
                self.found.states = self.explorer.max_states;
                return Err(Limit::States(self.explorer.max_states));
            }
            if self.found.states >= reported + STATES_BETWEEN_REPORTS {
                reported = self.found.states;
                self.explorer.progress.inspect(|report| report(reported));
            }
        }
        Ok(())
    }

    fn check_limits(&self) -> Result<(), Limit> {
        if self.explorer.stop.is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Limit::Stopped);
        }
        let queue = self.queue.capacity() * size_of::<Place>();
        let bytes = self.pieces.bytes() + self.moves.bytes() + self.seen.bytes() + queue;
        let most = self.explorer.max_memory.min(Seen::MOST_BYTES);
        if bytes as u64 > most { Err(Limit::Memory(most)) } else { Ok(()) }
    }

    /// Moves states from the queue to the batch, and returns how much work they are.
    fn take_batch(&mut self) -> Result<usize, Limit> {
        self.check_limits()?;
        self.batch.clear();
        self.busy = 0;
        let mut work = 0;
        while work < BATCH_WORK && !self.queue.is_empty() {
            let (start, enough) = (self.batch.len() as u32, work + CHUNK_WORK);
            while work < enough
                && let Some(place) = self.queue.pop_front()
            {
                if place.len() > self.explorer.max_revisions && self.has_too_many_revisions(place) {
                    return Err(Limit::Revisions(self.explorer.max_revisions));
                }
                work += (place.len() + 1) * (place.len() + 4);
                self.batch.push(place);
            }
            if self.chunks.len() == self.busy {
                self.chunks.push(Chunk::default());
            }
            self.chunks[self.busy].reset(start..self.batch.len() as u32);
            self.busy += 1;
        }
        Ok(work)
    }

    /// A state's shared part is one of its pieces, but is not a revision.
    fn has_too_many_revisions(&self, place: Place) -> bool {
        self.pieces.state(self.seen.get(place)).len() > self.explorer.max_revisions
    }

    /// Finds the successors of the batch, running the rules wherever the moves are unknown.
    fn expand(&mut self) -> Result<(), Limit> {
        loop {
            let Self { batch, seen, pieces, moves, .. } = self;
            let advance = |chunk: &mut Chunk| chunk.advance(batch, seen, pieces, moves);
            let chunks = &mut self.chunks[..self.busy];
            if self.threaded && chunks.iter().filter(|chunk| !chunk.todo.is_empty()).count() > 1 {
                chunks.par_iter_mut().with_max_len(1).for_each(advance);
            } else {
                chunks.iter_mut().for_each(advance);
            }
            if chunks.iter().all(|chunk| chunk.todo.is_empty()) {
                self.moves.end_batch();
                return Ok(());
            }
            for chunk in 0..self.busy {
                for at in 0..self.chunks[chunk].blocked.len() {
                    self.learn(self.chunks[chunk].blocked[at])?;
                }
            }
        }
    }

    fn learn(&mut self, index: u32) -> Result<(), Limit> {
        let source = Source { index, pieces: self.seen.get(self.batch[index as usize]) };
        let mut state = None;
        for &piece in source.pieces {
            if self.moves.get(&self.pieces, piece, source).is_none() {
                self.check_limits()?;
                let state = state.get_or_insert_with(|| self.pieces.state(source.pieces));
                self.moves.learn(self.explorer, &mut self.pieces, piece, (source, state))?;
                self.names.test(self.explorer.semantics, state, self.pieces[piece].revision);
            }
        }
        Ok(())
    }

    /// Stores and queues the successors that are new.
    fn file(&mut self) {
        let Self { batch, pieces, seen, by_rank, found, .. } = self;
        let chunks = &self.chunks[..self.busy];
        let receive = |number: usize, shard: &mut Shard| {
            let mut earlier = 0;
            for chunk in chunks {
                shard.prepare(chunk.successors(number).map(|next| next.hash));
                for next in chunk.successors(number) {
                    let parent = batch[next.parent as usize];
                    let place = shard.insert(pieces, next.hash, next.pieces, parent);
                    shard.added.extend(place.map(|place| (earlier + next.rank, place)));
                }
                earlier += chunk.count;
            }
        };
        let addressees = chunks.iter().fold(0, |all, chunk| all | chunk.addressees);
        let numbers = || set_bits(addressees.into()).map(|number| number as usize);
        if self.threaded && chunks.len() > 1 {
            let shards = seen.shards.par_iter_mut().enumerate().with_max_len(1);
            shards.for_each(|(number, shard)| receive(number, shard));
        } else {
            numbers().for_each(|number| receive(number, &mut seen.shards[number]));
        }

        by_rank.clear();
        by_rank.resize(chunks.iter().map(|chunk| chunk.count as usize).sum(), None);
        for number in numbers() {
            for (rank, place) in seen.shards[number].added.drain(..) {
                by_rank[rank as usize] = Some(place);
                found.states += 1;
            }
        }
        self.queue.extend(by_rank.iter().flatten());
        found.steps += by_rank.len() as u64;
        for &index in chunks.iter().flat_map(|chunk| &chunk.finals) {
            found.finals += 1;
            self.first_finals.extend((found.finals <= FINALS_KEPT).then(|| batch[index as usize]));
        }
    }

    /// Each stored state is exactly a successor of its parent, so the parents form an execution.
    fn way_to(&self, end: Place, start: Option<Place>) -> Final {
        let state = |place| self.pieces.state(self.seen.get(place));
        let (mut schedule, mut place) = (Vec::new(), end);
        while Some(place) != start {
            let parent = self.seen.parent(place);
            let (from, to) = (state(parent), state(place));
            // The revision that stepped is most likely one that changed.
            let changed = from.iter().filter(|&(r, local)| to.get(r) != Some(local));
            let suspects: Vec<Rid> = changed.chain(from.iter()).map(|(r, _)| r).collect();
            let mut steps =
                suspects.iter().flat_map(|&r| self.explorer.semantics.steps_of(&from, r));
            let step = steps.find(|step| *step.next() == to);
            schedule.push(Move::of(&step.expect("the rules of a semantics must be pure")));
            place = parent;
        }
        schedule.reverse();
        Final { state: state(end), schedule }
    }
}
