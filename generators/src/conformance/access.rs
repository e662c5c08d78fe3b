//! The statements of a random program that make, read and write locations.

use super::scope::{Block, Store, Stored};
use super::script::{Move, Script};

impl Script<'_> {
    pub(super) fn allocate(&mut self, block: &mut Block, isolation: &str) {
        let (name, first) = (self.name('x'), self.constant());
        block.bind(&name, &format!("ref[{isolation}] {first}"));
        block.last.push(format!("!{name}"));
        block.names.locations.push((name, first));
    }

    pub(super) fn read(&mut self, block: &mut Block) {
        if let Some((location, _)) = self.choices.pick(&block.names.locations).cloned() {
            self.observe(block, &format!("!{location}"));
        }
    }

    pub(super) fn write(&mut self, block: &mut Block) {
        // The writes that go with a fork are the ones that conflict, so stores need them too.
        if !block.names.stores.is_empty() && self.choices.chance(1, 3) {
            return self.restore(block);
        }
        let Some((location, first)) = self.choices.pick(&block.names.locations).cloned() else {
            return;
        };
        // Writes that change nothing, or change it back, tell the kinds of conflict apart.
        let value = match self.choices.below(10) {
            0..4 => self.constant(),
            4..6 => format!("!{location} + {}", self.step()),
            6..8 => format!("{} + {}", self.integer(block), self.step()),
            8 => format!("!{location}"),
            _ => first,
        };
        block.run(&format!("{location} := {value}"));
    }

    /// Makes a location of something other than an integer.
    pub(super) fn store(&mut self, block: &mut Block) {
        use Stored::{Boolean, Closure, Function, Location, Unit};
        let stored =
            self.choices.one_of([Location, Location, Boolean, Boolean, Function, Closure, Unit]);
        let store = Store { name: self.name('s'), stored };
        if stored == Closure {
            block.bind(&store.maker(), r"\k. \n. n + k");
        }
        let value = self.storable(block, &store);
        block.bind(&store.name, &format!("ref {value}"));
        block.last.push(store.load());
        if stored == Location {
            block.names.locations.push((format!("(!{})", store.name), "0".into()));
        }
        block.names.stores.push(store);
    }

    pub(super) fn load(&mut self, block: &mut Block) {
        if let Some(value) = self.choices.pick(&block.names.stores).map(Store::load) {
            self.observe(block, &value);
        }
    }

    pub(super) fn restore(&mut self, block: &mut Block) {
        if let Some(store) = self.choices.pick(&block.names.stores).cloned() {
            let value = self.storable(block, &store);
            block.run(&format!("{} := {value}", store.name));
        }
    }

    fn storable(&mut self, block: &Block, store: &Store) -> String {
        match store.stored {
            Stored::Unit => "unit".into(),
            Stored::Boolean => self.boolean(block),
            Stored::Function => format!("(\\n. n + {})", self.integer(&block.without_stores())),
            Stored::Closure => format!("({} ({}))", store.maker(), self.integer(block)),
            Stored::Location => match self.choices.pick(&block.names.locations).cloned() {
                Some((old, _)) if !self.possible(Move::New, block) || self.choices.chance(1, 2) => {
                    old
                }
                _ => format!("(ref[{}] {})", self.isolation(), self.constant()),
            },
        }
    }
}
