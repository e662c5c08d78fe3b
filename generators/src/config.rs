//! What to generate: how large, in which language, and by which generators.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::str::FromStr;
use std::sync::Arc;

use revcheck_semantics::{Limits, Semantics, Term};

use crate::Choices;

/// A named way of making the start of a case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Generator {
    /// Any term over a few names, so that shadowing and capture happen. Open and stuck included.
    Untyped,
    /// Well-typed programs that run long: higher-order functions, bounded loops, and locations
    /// that hold locations, functions and handles.
    Typed,
    /// Programs built around a revision diagram: nested forks, grandchildren and siblings joined,
    /// racing joiners, dangling handles and conflicting writes.
    ForkJoin,
    /// A typed or fork-join program with a few parts replaced or misused, so that it goes wrong
    /// midway.
    Spliced,
    /// Many small trials: each form, context and merge on every kind of value, right or wrong.
    Operands,
    /// A small program with one part made very large: its stores, its revisions, its contexts, or
    /// the times that a statement runs.
    Stretched,
    /// States that no program need reach. Many satisfy `S_G`, or `S_G ∧ A_G`, or barely miss.
    States,
    /// A few revisions that use the added primitives and isolation types on the same objects. It is
    /// part of the default mix if the calculus has such additions or a background rule. A calculus that
    /// is changed in another way gets scenes late in a campaign.
    Scenes,
    /// What [`Config::with_own_generator`] and [`Config::with_seed_programs`] were given, if anything.
    Own,
}

impl Generator {
    /// Every generator.
    pub const ALL: &[Self] = &[
        Self::Untyped,
        Self::Typed,
        Self::ForkJoin,
        Self::Spliced,
        Self::Operands,
        Self::Stretched,
        Self::States,
        Self::Scenes,
        Self::Own,
    ];

    /// The name that `--generator` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Untyped => "untyped",
            Self::Typed => "typed",
            Self::ForkJoin => "fork-join",
            Self::Spliced => "spliced",
            Self::Operands => "operands",
            Self::Stretched => "stretched",
            Self::States => "states",
            Self::Scenes => "scenes",
            Self::Own => "own",
        }
    }

    /// What it makes, in a line.
    pub fn about(self) -> &'static str {
        match self {
            Self::Untyped => "any term over a few names, open and stuck ones included",
            Self::Typed => "well-typed programs with functions, loops and stored handles",
            Self::ForkJoin => "nested forks, passed handles, racing joins, conflicting writes",
            Self::Spliced => "typed and fork-join programs with a few parts replaced",
            Self::Operands => "each form, context and merge on every kind of value",
            Self::Stretched => "small programs with a large store, many revisions or a long loop",
            Self::States => "unreachable states, on and near the inductive invariant",
            Self::Scenes => "revisions that contend for objects of added types and primitives",
            Self::Own => "your own generators, and variations on your seed programs",
        }
    }

    /// Its share of a mix.
    fn weight(self) -> usize {
        match self {
            Self::Untyped => 6,
            Self::Typed => 3,
            Self::ForkJoin => 12,
            Self::Spliced => 1,
            Self::Operands => 5,
            Self::Stretched => 3,
            Self::States => 2,
            Self::Scenes => 64,
            Self::Own => 32,
        }
    }
}

impl fmt::Display for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Generator {
    type Err = UnknownName;

    fn from_str(text: &str) -> Result<Self, UnknownName> {
        UnknownName::look_up("generator", text, Self::ALL, Self::name)
    }
}

/// A name that no generator or scheduler has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownName {
    kind: &'static str,
    found: String,
    known: Vec<&'static str>,
}

impl UnknownName {
    pub(crate) fn look_up<T: Copy>(
        kind: &'static str,
        text: &str,
        all: &[T],
        name: fn(T) -> &'static str,
    ) -> Result<T, Self> {
        let all = all.iter().copied();
        let unknown = || Self { kind, found: text.into(), known: all.clone().map(name).collect() };
        all.clone().find(|&one| name(one) == text).ok_or_else(unknown)
    }
}

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, found, known } = self;
        write!(f, "there is no {kind} {found:?}; the {kind}s are {}", known.join(", "))
    }
}

impl std::error::Error for UnknownName {}

type Generate = dyn Fn(&mut Choices, usize) -> Term + Send + Sync;

/// A generator that the user wrote. Two are equal if they have the same name.
#[derive(Clone)]
pub(crate) struct OwnGenerator {
    name: String,
    /// It must be pure, so a panic cannot leave it in a broken state.
    function: Arc<AssertUnwindSafe<Box<Generate>>>,
}

impl OwnGenerator {
    pub(crate) fn generate(&self, choices: &mut Choices, size: usize) -> Term {
        (self.function.0)(choices, size)
    }
}

impl fmt::Debug for OwnGenerator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

impl PartialEq for OwnGenerator {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for OwnGenerator {}

/// What [`generate_case`](crate::generate_case) may make. By default: every generator, the whole
/// language, and programs of up to [`Config::DEFAULT_SIZE`] nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Config {
    size: usize,
    core: bool,
    generators: Vec<Generator>,
    location_literals: bool,
    own_generators: Vec<OwnGenerator>,
    seed_programs: Vec<Term>,
}

impl Config {
    /// The most nodes in a program unless [`Config::with_size`] says otherwise.
    pub const DEFAULT_SIZE: usize = 150;

    /// The largest size. Every state of a case is kept and checked, so one case of this size can
    /// already take seconds.
    pub const MAX_SIZE: usize = 2_000;

    /// The default configuration.
    pub fn new() -> Self {
        Self {
            size: Self::DEFAULT_SIZE,
            core: false,
            generators: Generator::ALL.to_vec(),
            location_literals: false,
            own_generators: Vec::new(),
            seed_programs: Vec::new(),
        }
    }

    /// Sets the most nodes in a program or a state, kept between 1 and [`Config::MAX_SIZE`]. Sizes
    /// vary from case to case, and many are far smaller.
    #[must_use]
    pub fn with_size(self, nodes: usize) -> Self {
        Self { size: nodes.clamp(1, Self::MAX_SIZE), ..self }
    }

    /// Leaves out integers and isolation types, and any primitive whose type needs them.
    #[must_use]
    pub fn with_core(self, core: bool) -> Self {
        Self { core, ..self }
    }

    /// Uses only these generators, or all if none is given. Order and repeats do not matter.
    #[must_use]
    pub fn with_generators(self, generators: impl IntoIterator<Item = Generator>) -> Self {
        let wanted: Vec<Generator> = generators.into_iter().collect();
        let keep = |generator: &Generator| wanted.is_empty() || wanted.contains(generator);
        Self { generators: Generator::ALL.iter().copied().filter(keep).collect(), ..self }
    }

    /// Lets programs hold location identifiers such as `@l1`: the other reading of "program
    /// expression" in §2.2 of the paper. Lemmas about reachable states then need not hold.
    #[must_use]
    pub fn with_location_literals(self, location_literals: bool) -> Self {
        Self { location_literals, ..self }
    }

    /// Adds a generator of programs to [`Generator::Own`], in place of any of the same name.
    ///
    /// It is given the choices and [`Config::size`], and must depend on nothing else, or a seed
    /// would not give the same cases twice.
    #[must_use]
    pub fn with_own_generator(
        mut self,
        name: impl Into<String>,
        generate: impl Fn(&mut Choices, usize) -> Term + Send + Sync + 'static,
    ) -> Self {
        let function = Arc::new(AssertUnwindSafe(Box::new(generate) as Box<Generate>));
        let own = OwnGenerator { name: name.into(), function };
        self.own_generators.retain(|other| *other != own);
        self.own_generators.push(own);
        self
    }

    /// Adds programs to [`Generator::Own`], which makes variations on them: statements are dropped,
    /// swapped, repeated and moved to new revisions, and constants are changed.
    ///
    /// Each is also run as it is, whatever its size: the first as case 3 of a campaign, and the others
    /// as every eighth case from there.
    #[must_use]
    pub fn with_seed_programs(mut self, programs: impl IntoIterator<Item = Term>) -> Self {
        self.seed_programs.extend(programs);
        self
    }

    /// The names given to [`Config::with_own_generator`].
    pub fn own_generator_names(&self) -> impl Iterator<Item = &str> {
        self.own_generators.iter().map(|own| own.name.as_str())
    }

    pub(crate) fn own_generators(&self) -> &[OwnGenerator] {
        &self.own_generators
    }

    /// The programs given to [`Config::with_seed_programs`].
    pub fn seed_programs(&self) -> &[Term] {
        &self.seed_programs
    }

    /// The most nodes in a program or a state.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether integers and isolation types are left out.
    pub fn is_core(&self) -> bool {
        self.core
    }

    /// The generators in use, in the order of [`Generator::ALL`].
    pub fn generators(&self) -> &[Generator] {
        &self.generators
    }

    /// Whether programs may hold location identifiers.
    pub fn has_location_literals(&self) -> bool {
        self.location_literals
    }

    /// Whether `generator` has a share of the cases for `semantics`. One that is configured has none
    /// if it has nothing to work on.
    pub fn uses(&self, semantics: &Semantics, generator: Generator) -> bool {
        self.generators.contains(&generator)
            && match generator {
                Generator::Scenes => self.mixes_in_scenes(semantics) || !semantics.is_standard(),
                Generator::Own => !self.own_generators.is_empty() || !self.seed_programs.is_empty(),
                _ => true,
            }
    }

    /// Whether scenes were asked for by name, or have an addition to be about.
    pub(crate) fn mixes_in_scenes(&self, semantics: &Semantics) -> bool {
        self.generators != Generator::ALL
            || !semantics.primitives().is_empty()
            || !semantics.isolation_types().is_empty()
            || semantics.background_rules().next().is_some()
    }

    /// One of the generators in use that `fits`. If none does, the default ones stand in.
    pub(crate) fn pick_generator(
        &self,
        semantics: &Semantics,
        choices: &mut Choices,
        fits: impl Fn(Generator) -> bool,
    ) -> Generator {
        let fitting = self.generators.iter().filter(|&&it| fits(it) && self.uses(semantics, it));
        let fitting =
            fitting.filter(|&&it| it != Generator::Scenes || self.mixes_in_scenes(semantics));
        let mix: smallvec::SmallVec<[_; 9]> = fitting.map(|&it| (it.weight(), it)).collect();
        match mix.is_empty() {
            true => Self::new().pick_generator(semantics, choices, fits),
            false => choices.weighted(&mix),
        }
    }

    /// The budget of one case.
    pub(crate) fn pick_size(&self, choices: &mut Choices, generator: Generator) -> usize {
        let most = self.size;
        let (tiny, third) = (most.min(12), (most / 3).max(most.min(24)));
        let large = third.max(2 * most / 3);
        let weights = match generator {
            Generator::Untyped => [4, 7, 3, 4],
            Generator::States => [5, 10, 2, 1],
            Generator::Operands => [0, 2, 4, 2],
            Generator::Stretched => [0, 0, 0, 1],
            Generator::ForkJoin => [1, 5, 6, 5],
            _ => [1, 6, 6, 2],
        };
        let ranges = [(1, tiny), (tiny, third), (third, large), (large, most)];
        let (low, high) = choices.weighted(&[0, 1, 2, 3].map(|at| (weights[at], ranges[at])));
        choices.between(low, high)
    }
}

impl Default for Config {
    fn default() -> Self {
        Self::new()
    }
}

/// Bounds for executions from a start of this many nodes: room for bounded loops, but little for
/// a program that never ends, whose every state would be checked.
pub(crate) fn limits_for(nodes: usize) -> Limits {
    let steps = (40 + 3 * nodes as u64).min(Limits::SHORT.steps.max(nodes as u64));
    let revisions = (2 * nodes / 3).clamp(Limits::SHORT.revisions, 80);
    Limits::SHORT.with_steps(steps).with_term_size(200 + 8 * nodes).with_revisions(revisions)
}
