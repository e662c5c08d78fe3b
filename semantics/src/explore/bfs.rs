//! The main loop of the breadth-first search, which takes a batch of states from the queue at a time.
//!
//! A batch goes through two phases. First it is cut into chunks, and threads list the successors of
//! each chunk. Where the step cache lacks a step, the rules run on one thread and the chunk goes on.
//! Then threads look the successors up among the visited states, and store those that are new.
//!
//! Batches and chunks do not depend on the number of threads, and new states join the queue in the
//! order that a plain search would give. So threads change only how long the search takes.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;

use rayon::prelude::*;

use super::deduplicate::Deduplicator;
use super::fingerprint::Fingerprinter;
use super::pieces::{Patched, Pieces};
use super::renaming_check::RenamingCheck;
use super::step_cache::{Source, StepCache};
use super::successors::Chunk;
use super::visited::{Address, Key, SHARDS, Visited};
use super::{Exploration, Explorer, Final, lookahead};
use crate::{Limit, Move, Rid, State, Term};

/// The work of a state is about its number of successors times its number of pieces. These are the
/// amounts of work in a chunk and in a batch.
const CHUNK_WORK: usize = 1 << 14;
const BATCH_WORK: usize = 1 << 20;
/// The search looks ahead once, after this much work. Four bytes of new pieces count as one unit.
const WORK_BEFORE_LOOKAHEAD: usize = 1 << 23;

const STATES_BETWEEN_REPORTS: usize = 1 << 13;
const FINALS_KEPT: usize = 2;

struct Search<'a> {
    explorer: &'a Explorer<'a>,
    pieces: Pieces,
    cache: StepCache,
    visited: Visited,
    queue: VecDeque<Address>,
    batch: Vec<Address>,
    /// The first `busy` chunks hold the batch. The others are kept so that their buffers are reused.
    chunks: Vec<Chunk>,
    busy: usize,
    /// One for each thread.
    deduplicators: Vec<Deduplicator>,
    first_finals: Vec<Address>,
    /// The search goes on after this has failed, since two final states still refute determinacy.
    renaming_check: RenamingCheck,
    found: Exploration,
}

/// Searches on `threads` threads, which are those of the current pool if there are several.
pub(super) fn run(explorer: &Explorer<'_>, program: &Term, threads: usize) -> Exploration {
    let mut found =
        Exploration { states: 1, steps: 0, finals: 0, first_finals: Vec::new(), limit: None };
    if program.size() > explorer.max_term_size {
        found.limit = Some(Limit::TermSize(explorer.max_term_size));
        return found;
    }
    let (mut pieces, mut visited) = (Pieces::default(), Visited::new());
    let initial = State::initial(program.clone());
    let first: Vec<u32> = initial.iter().map(|(r, local)| pieces.intern(r, local)).collect();
    let key = Key::of(Fingerprinter::default().of(&pieces, &first));
    let first = Patched { list: &first, at: 0, piece: first[0] };
    let start = visited.shards[key.shard as usize].insert(key, first, Address::default());
    let mut search = Search {
        explorer,
        pieces,
        cache: StepCache::default(),
        visited,
        queue: VecDeque::from([start]),
        batch: Vec::new(),
        chunks: Vec::new(),
        busy: 0,
        deduplicators: (0..threads).map(|_| Deduplicator::default()).collect(),
        first_finals: Vec::new(),
        renaming_check: RenamingCheck::new(),
        found,
    };
    let limit =
        search.exhaust(program).err().or(search.renaming_check.failed.then_some(Limit::Names));
    let first_finals = search.first_finals.iter().map(|&end| search.way_to(end, start)).collect();
    Exploration { first_finals, limit, ..search.found }
}

impl Search<'_> {
    fn exhaust(&mut self, program: &Term) -> Result<(), Limit> {
        let (mut work, mut reported, mut looked_ahead) = (0, 0, false);
        while !self.queue.is_empty() {
            work += self.take_batch()?;
            if !looked_ahead && work + self.pieces.heap_bytes() / 4 > WORK_BEFORE_LOOKAHEAD {
                looked_ahead = true;
                lookahead::limit_ahead(self.explorer, program).map_or(Ok(()), Err)?;
            }
            self.expand()?;
            self.store_new_states();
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
        let queue = self.queue.capacity() * size_of::<Address>();
        let bytes = self.pieces.bytes() + self.cache.bytes() + self.visited.bytes() + queue;
        let most = self.explorer.max_memory.min(Visited::MOST_BYTES);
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
                && let Some(address) = self.queue.pop_front()
            {
                if address.len() > self.explorer.max_revisions
                    && self.has_too_many_revisions(address)
                {
                    return Err(Limit::Revisions(self.explorer.max_revisions));
                }
                work += (address.len() + 1) * (address.len() + 4);
                self.batch.push(address);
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
    fn has_too_many_revisions(&self, address: Address) -> bool {
        self.pieces.state(self.visited.get(address)).len() > self.explorer.max_revisions
    }

    /// Finds the successors of the batch, running the rules wherever the cache lacks a step.
    fn expand(&mut self) -> Result<(), Limit> {
        loop {
            let Self { batch, visited, pieces, cache, .. } = self;
            let expand = |chunk: &mut Chunk| chunk.expand(batch, visited, pieces, cache);
            let chunks = &mut self.chunks[..self.busy];
            let unfinished = chunks.iter().filter(|chunk| !chunk.todo.is_empty());
            if self.deduplicators.len() > 1 && unfinished.count() > 1 {
                chunks.par_iter_mut().with_max_len(1).for_each(expand);
            } else {
                chunks.iter_mut().for_each(expand);
            }
            if chunks.iter().all(|chunk| chunk.todo.is_empty()) {
                self.cache.end_batch();
                return Ok(());
            }
            for chunk in 0..self.busy {
                for at in 0..self.chunks[chunk].uncached.len() {
                    self.learn(self.chunks[chunk].uncached[at])?;
                }
            }
        }
    }

    /// Runs the rules for each piece of a state whose steps the cache lacks.
    fn learn(&mut self, index: u32) -> Result<(), Limit> {
        let source = Source { index, pieces: self.visited.get(self.batch[index as usize]) };
        let mut state = None;
        for &piece in source.pieces {
            if self.cache.get(&self.pieces, piece, source).is_none() {
                self.check_limits()?;
                let state = state.get_or_insert_with(|| self.pieces.state(source.pieces));
                self.cache.learn(self.explorer, &mut self.pieces, piece, (source, state))?;
                self.renaming_check.test(
                    self.explorer.semantics,
                    state,
                    self.pieces[piece].revision,
                );
            }
        }
        Ok(())
    }

    /// Stores and queues the successors that are new.
    fn store_new_states(&mut self) {
        let Self { batch, pieces, visited, deduplicators, found, .. } = self;
        let chunks = &self.chunks[..self.busy];
        if deduplicators.len() > 1 && chunks.len() > 1 {
            let share = SHARDS.div_ceil(deduplicators.len());
            let tasks = visited.shards.par_chunks_mut(share).zip(&mut *deduplicators).enumerate();
            tasks.with_max_len(1).for_each(|(number, (shards, deduplicator))| {
                deduplicator.run((number * share, shards), chunks, batch, pieces);
            });
            let (first, others) = deduplicators.split_at_mut(1);
            others.iter_mut().for_each(|other| first[0].new.append(&mut other.new));
        } else {
            deduplicators[0].run((0, &mut visited.shards), chunks, batch, pieces);
        }
        let new = &mut deduplicators[0].new;
        // Each thread's part is nearly in order, so this sort does little more than merge them.
        new.sort_by_key(|&(position, _)| position);
        found.states += new.len();
        self.queue.extend(new.drain(..).map(|(_, address)| address));
        found.steps += chunks.iter().map(|chunk| chunk.successors.len() as u64).sum::<u64>();
        for &index in chunks.iter().flat_map(|chunk| &chunk.finals) {
            found.finals += 1;
            self.first_finals.extend((found.finals <= FINALS_KEPT).then(|| batch[index as usize]));
        }
    }

    /// Each stored state is exactly a successor of its parent, so the parents form an execution.
    fn way_to(&self, end: Address, start: Address) -> Final {
        let state = |address| self.pieces.state(self.visited.get(address));
        let (mut schedule, mut address) = (Vec::new(), end);
        while address != start {
            let parent = self.visited.parent(address);
            let (from, to) = (state(parent), state(address));
            // The revision that stepped is most likely one that changed.
            let changed = from.iter().filter(|&(r, local)| to.get(r) != Some(local));
            let suspects: Vec<Rid> = changed.chain(from.iter()).map(|(r, _)| r).collect();
            let mut steps =
                suspects.iter().flat_map(|&r| self.explorer.semantics.steps_of(&from, r));
            let step = steps.find(|step| *step.next() == to);
            schedule.push(Move::of(&step.expect("the rules of a semantics must be pure")));
            address = parent;
        }
        schedule.reverse();
        Final { state: state(end), schedule }
    }
}
