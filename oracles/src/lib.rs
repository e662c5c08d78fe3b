//! The metatheory of concurrent revisions as executable properties.
