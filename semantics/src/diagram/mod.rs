//! Revision diagrams.
