//! A choice of format, for the command line.

use revcheck_harness::picture;
use revcheck_laws::cli::Timeline;

use super::{Panel, TooLarge, figure};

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

    /// The other names that people know this format by.
    pub(crate) fn aliases(self) -> &'static [&'static str] {
        match self {
            Self::Text => &["txt"],
            Self::Svg => &[],
            Self::Dot => &["gv", "graphviz"],
            Self::Tex => &["tikz", "latex"],
        }
    }

    /// The format that has this name or alias, which is also how the names of its files end.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|it| it.name() == name || it.aliases().contains(&name))
    }

    /// The picture of a history.
    pub(crate) fn draw_history(self, timeline: &Timeline<'_>) -> Result<String, TooLarge> {
        match self {
            Self::Text => Ok(timeline.text()),
            Self::Svg => Ok(timeline.svg()),
            Self::Dot => Ok(picture::dot(&[timeline.figure()])),
            Self::Tex => picture::tikz(&[timeline.figure()]),
        }
    }

    /// One picture of all the panels, from top to bottom.
    pub(crate) fn draw(self, panels: &[Panel<'_>]) -> Result<String, TooLarge> {
        match self {
            Self::Svg => super::images::draw_svg(panels),
            Self::Dot => Ok(picture::dot(&figure::of_each(panels)?)),
            Self::Tex => picture::tikz(&figure::of_each(panels)?),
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
