//! The `revcheck` command.

fn main() {}
