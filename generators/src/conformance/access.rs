//! The statements of a random program that make, read and write locations.

use revcheck_semantics::{Isolation, Term};

use super::block::{Block, Store, Stored, add};
use super::script::{Move, Script};
use crate::programs::vocabulary::versioned;

/// The values of a `weighted` location lie below this.
const WEIGHTED: i64 = 1_000_003;

impl Script<'_> {
    pub(super) fn allocate(&mut self, block: &mut Block, isolation: Isolation) {
        let (name, first) = (self.name('x'), self.constant_for(isolation));
        let location = block.bind(name, Term::new_ref(isolation, first.clone()));
        block.last.push(Term::get(location.clone()));
        block.names.locations.push((location, isolation, first));
    }

    /// A constant that a location of this type may hold.
    fn constant_for(&mut self, isolation: Isolation) -> Term {
        let constant = self.constant();
        let number = constant.as_int().filter(|_| matches!(isolation, Isolation::Custom(_)));
        number.map_or(constant, |number| Term::int(number.rem_euclid(WEIGHTED)))
    }

    pub(super) fn read(&mut self, block: &mut Block) {
        if let Some((location, ..)) = self.choices.pick(&block.names.locations).cloned() {
            self.observe(block, Term::get(location));
        }
    }

    pub(super) fn write(&mut self, block: &mut Block) {
        // The writes that go with a fork are the ones that conflict, so stores need them too.
        if !block.names.stores.is_empty() && self.choices.chance(1, 3) {
            return self.restore(block);
        }
        let Some((location, isolation, first)) = self.choices.pick(&block.names.locations).cloned()
        else {
            return;
        };
        let (held, bounded) =
            (Term::get(location.clone()), matches!(isolation, Isolation::Custom(_)));
        // Writes that change nothing, or change it back, tell the kinds of conflict apart.
        let value = match self.choices.below(10) {
            4..6 => add(held, if bounded { Term::int(1) } else { self.step() }),
            6..8 if !bounded => add(self.integer(block), self.step()),
            8 => held,
            9 => first,
            _ => self.constant_for(isolation),
        };
        block.run(Term::set(location, value));
    }

    /// Makes a location of something other than an integer.
    pub(super) fn store(&mut self, block: &mut Block) {
        use Stored::{Boolean, Closure, Function, Location, Unit};
        let stored =
            self.choices.one_of([Location, Location, Boolean, Boolean, Function, Closure, Unit]);
        let name = self.name('s');
        let store = Store { location: Term::var(name), maker: self.name('m'), stored };
        if stored == Closure {
            block.bind(store.maker, Term::lam("k", adder(Term::var("k"))));
        }
        let value = self.storable(block, &store);
        block.bind(name, versioned(value));
        block.last.push(store.load());
        if stored == Location {
            let held = Term::get(Term::var(name));
            block.names.locations.push((held, Isolation::Versioned, Term::int(0)));
        }
        block.names.stores.push(store);
    }

    pub(super) fn load(&mut self, block: &mut Block) {
        if let Some(value) = self.choices.pick(&block.names.stores).map(Store::load) {
            self.observe(block, value);
        }
    }

    pub(super) fn restore(&mut self, block: &mut Block) {
        if let Some(store) = self.choices.pick(&block.names.stores).cloned() {
            let value = self.storable(block, &store);
            block.run(Term::set(store.location, value));
        }
    }

    fn storable(&mut self, block: &Block, store: &Store) -> Term {
        match store.stored {
            Stored::Closure => Term::app(Term::var(store.maker), self.integer(block)),
            other => self.value_of(other, block),
        }
    }

    /// An expression for a value of this kind.
    pub(super) fn value_of(&mut self, kind: Stored, block: &Block) -> Term {
        match kind {
            Stored::Unit => Term::UNIT,
            Stored::Boolean => self.boolean(block),
            Stored::Function | Stored::Closure => adder(self.integer(&block.without_stores())),
            Stored::Location => match self.choices.pick(&block.names.locations).cloned() {
                Some((old, ..))
                    if !self.possible(Move::New, block) || self.choices.chance(1, 2) =>
                {
                    old
                }
                _ => {
                    let isolation = self.isolation();
                    Term::new_ref(isolation, self.constant_for(isolation))
                }
            },
        }
    }
}

/// The function that adds `amount` to its argument.
fn adder(amount: Term) -> Term {
    Term::lam("n", add(Term::var("n"), amount))
}
