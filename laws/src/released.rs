//! The items that the other crates of revcheck export under their released paths.

pub mod history {
    pub use crate::history::*;
}

pub mod laws {
    pub use crate::laws::*;
}

pub mod histories {
    pub use crate::generate::*;
}
