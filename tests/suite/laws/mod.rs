//! `revcheck laws` on adapters, Git merge drivers and Rust types. The laws themselves are tested in
//! `oracles`.

#[cfg(unix)]
mod adapters;
#[cfg(unix)]
mod drivers;
#[path = "../../../examples/merge_laws.rs"]
mod example;
#[cfg(unix)]
mod files;
mod in_process;
#[cfg(unix)]
mod reports;
