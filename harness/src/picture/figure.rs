//! A figure is what a picture shows, in any format: lanes and nodes with their labels written out.

use std::fmt::Display;

use crate::text::{abbreviate, is_unprintable};

pub struct Figure {
    pub title: Option<String>,
    pub lanes: Vec<Lane>,
    /// The nodes, each after all those that have an arrow into it.
    pub nodes: Vec<Node>,
}

pub struct Lane {
    pub name: String,
    pub colour: usize,
    pub first: usize,
    pub last: usize,
    /// The text that says how the lane ends, unless an arrow shows that.
    pub remark: Option<String>,
}

/// A vertex that is drawn, with the arrows into it.
pub struct Node {
    pub lane: usize,
    pub previous: Option<usize>,
    pub links: Vec<Link>,
    pub mark: Mark,
    /// The steps that lead here from `previous`, counted from 1; for a child's start, its fork.
    pub steps: Vec<usize>,
    /// Whether the first of those steps is pure. The later ones always are.
    pub is_pure: bool,
    /// What the arrow from `previous` is labelled with.
    pub label: Option<String>,
    /// The same in full, with the forks and joins that a picture leaves to its dotted lines.
    pub caption: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Start,
    Plain,
    Conflict,
    Collapse,
}

pub struct Link {
    pub kind: LinkKind,
    pub from: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum LinkKind {
    Fork,
    Join,
    FailedJoin,
}

impl Figure {
    /// The text that follows `node`, if it ends a lane.
    pub fn remark_after(&self, node: usize) -> Option<&str> {
        let lane = &self.lanes[self.nodes[node].lane];
        lane.remark.as_deref().filter(|_| lane.last == node)
    }
}

/// No format can show a control character.
pub fn cut(text: &impl Display, longest: usize) -> String {
    abbreviate(text, longest).replace(is_unprintable, "\u{fffd}")
}
