//! The text of a block under construction, and what its next statement can name.

/// Distinct odd weights, so that two observations cannot trade places unnoticed.
const WEIGHTS: [u32; 16] = [1, 3, 7, 13, 19, 29, 37, 43, 53, 61, 71, 79, 89, 101, 107, 113];

/// What a location holds, when that is not an integer.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stored {
    Location,
    Function,
    /// Functions with the same code, which differ only in what they have captured.
    Closure,
    Boolean,
    /// Many adapters make this their language's null, which a library may take for no entry.
    Unit,
}

/// A location of something other than an integer.
#[derive(Clone)]
pub(super) struct Store {
    pub(super) name: String,
    pub(super) stored: Stored,
}

impl Store {
    /// The name of the function that makes its closures.
    pub(super) fn maker(&self) -> String {
        format!("{}_make", self.name)
    }

    /// An integer that depends on what it holds.
    pub(super) fn load(&self) -> String {
        let name = &self.name;
        match self.stored {
            Stored::Location => format!("!(!{name})"),
            Stored::Function | Stored::Closure => format!("(!{name}) 1"),
            Stored::Boolean => format!("(if !{name} then 1 else 2)"),
            Stored::Unit => format!("(!{name}; 1)"),
        }
    }
}

/// A revision that somebody has yet to join.
#[derive(Clone)]
pub(super) struct Pending {
    pub(super) handle: String,
    /// Revisions whose handles it leaves in locations, for its joiner to join.
    pub(super) leaves: Vec<Pending>,
}

/// The names in scope, by type.
#[derive(Clone, Default)]
pub(super) struct Names {
    pub(super) integers: Vec<String>,
    /// From integers to integers.
    pub(super) functions: Vec<String>,
    /// Locations of integers, each with its first value.
    pub(super) locations: Vec<(String, String)>,
    pub(super) stores: Vec<Store>,
    /// Every handle, joined or not.
    pub(super) handles: Vec<String>,
}

/// The body of a revision or of a function.
#[derive(Default)]
pub(super) struct Block {
    pub(super) text: String,
    pub(super) names: Names,
    pub(super) pending: Vec<Pending>,
    /// Integer expressions that must count toward the program's value.
    pub(super) seen: Vec<String>,
    /// Integer expressions to be read at the end of the block, which then count too.
    pub(super) last: Vec<String>,
    /// How many forks lie between main and this block.
    pub(super) generation: usize,
}

impl Block {
    /// A block inside this one, `forks` generations on.
    pub(super) fn inner(&self, forks: usize) -> Block {
        Block { names: self.names.clone(), generation: self.generation + forks, ..Block::default() }
    }

    /// The names that a stored function may use without coming to call itself.
    pub(super) fn without_stores(&self) -> Block {
        let mut block = self.inner(0);
        block.names.functions.clear();
        block
    }

    pub(super) fn run(&mut self, statement: &str) {
        self.text += &format!("{statement}; ");
    }

    pub(super) fn bind(&mut self, name: &str, value: &str) {
        self.text += &format!("let {name} = {value} in ");
    }

    /// The weighted sum of all that the block has seen, if it has seen anything.
    pub(super) fn total(&self) -> Option<String> {
        let terms = self.seen.iter().chain(&self.last).zip(WEIGHTS.iter().cycle());
        let terms: Vec<String> = terms
            .map(
                |(seen, &weight)| {
                    if weight == 1 { seen.clone() } else { format!("{weight} * {seen}") }
                },
            )
            .collect();
        (!terms.is_empty()).then(|| sum(&terms))
    }

    /// The block as an expression that ends in `result`, or in its last statement.
    pub(super) fn close(&self, result: Option<String>) -> String {
        match (result, self.text.strip_suffix("; ")) {
            (Some(result), _) => format!("({}{result})", self.text),
            (None, Some(statements)) => format!("({statements})"),
            (None, None) => format!("({}unit)", self.text),
        }
    }
}

/// A balanced sum, since JSON parsers limit nesting.
pub(super) fn sum(terms: &[String]) -> String {
    match terms {
        [] => "0".into(),
        [only] => only.clone(),
        _ => {
            let (left, right) = terms.split_at(terms.len().div_ceil(2));
            format!("({} + {})", sum(left), sum(right))
        }
    }
}
