//! A choice of format, for the command line.

use super::{Panel, TooLarge};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Text,
    Svg,
    Dot,
    Tex,
}

impl Format {
    pub(crate) const ALL: &[Self] = &[Self::Text, Self::Svg, Self::Dot, Self::Tex];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Svg => "svg",
            Self::Dot => "dot",
            Self::Tex => "tex",
        }
    }

    /// The format of a file whose name ends so.
    pub(crate) fn of_ending(ending: &str) -> Option<Self> {
        match ending {
            "txt" => Some(Self::Text),
            "svg" => Some(Self::Svg),
            "dot" | "gv" => Some(Self::Dot),
            "tex" | "tikz" => Some(Self::Tex),
            _ => None,
        }
    }

    /// One picture of all the panels, from top to bottom.
    pub(crate) fn draw(self, panels: &[Panel<'_>]) -> Result<String, TooLarge> {
        match self {
            Self::Svg => super::svg::draw(panels),
            Self::Dot => super::dot::draw(panels),
            Self::Tex => super::tikz::draw(panels),
            Self::Text => {
                panels.iter().try_for_each(|panel| super::fits(panel.diagram))?;
                let each = panels.iter().map(|Panel { title, diagram }| match title {
                    Some(title) => format!("{title}:\n{}", super::text(diagram)),
                    None => super::text(diagram),
                });
                Ok(each.collect::<Vec<_>>().join("\n"))
            }
        }
    }
}
