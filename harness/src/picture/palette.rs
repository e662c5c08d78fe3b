//! The colours of a picture, as `rrggbb` on a light and on a dark ground.

use super::scene::Ink;

#[derive(Clone, Copy)]
pub(super) struct Colour {
    pub name: &'static str,
    pub light: &'static str,
    pub dark: &'static str,
}

const fn colour(name: &'static str, light: &'static str, dark: &'static str) -> Colour {
    Colour { name, light, dark }
}

pub(super) const GROUND: Colour = colour("ground", "ffffff", "161b22");
const TEXT: Colour = colour("text", "1f2328", "e6edf3");
const FAINT: Colour = colour("faint", "6a737d", "9198a1");
const CONFLICT: Colour = colour("conflict", "b35900", "f0a640");
const FAILURE: Colour = colour("failure", "cf222e", "ff7b72");
/// The colours of lanes, beginning with the main revision's. None is near the orange of a conflict
/// or the red of a failure.
const LANES: [Colour; 6] = [
    colour("main", "39424e", "c5ced8"),
    colour("blue", "0b62d6", "6cb2ff"),
    colour("green", "1a7f37", "5fd078"),
    colour("violet", "8045d8", "c6a0ff"),
    colour("teal", "0a7b87", "4fd0dc"),
    colour("pink", "b4318a", "f78fd0"),
];

impl Ink {
    pub fn colour(self) -> Colour {
        match self {
            Ink::Lane(0) => LANES[0],
            Ink::Lane(index) => LANES[1 + (index - 1) % (LANES.len() - 1)],
            Ink::Text => TEXT,
            Ink::Faint => FAINT,
            Ink::Conflict => CONFLICT,
            Ink::Failure => FAILURE,
        }
    }
}

/// Every colour that an [`Ink`] can have.
pub(super) fn inks() -> impl Iterator<Item = Colour> {
    [TEXT, FAINT, CONFLICT, FAILURE].into_iter().chain(LANES)
}
