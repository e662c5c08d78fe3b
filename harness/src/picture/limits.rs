//! How large a picture may be.

/// The most revisions in a picture.
pub const MAX_REVISIONS: usize = 500;

/// The most arrows along the lanes of a picture, after pure steps are folded.
pub const MAX_ARROWS: usize = 5_000;

/// Why a diagram is not drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TooLarge {
    /// It has more than [`MAX_REVISIONS`] lanes.
    #[error("the diagram is too large to draw: it has more than {MAX_REVISIONS} revisions")]
    Revisions,
    /// It has more than [`MAX_ARROWS`] arrows.
    #[error("the diagram is too large to draw: it has more than {MAX_ARROWS} steps after folding")]
    Arrows,
    /// It is longer than TeX's largest dimension.
    #[error("the diagram is too large for TeX, which cannot measure 5.7 metres; SVG can hold it")]
    ForTex,
}
