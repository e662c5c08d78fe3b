//! The flag `--extension`, which several commands take in addition to their own arguments.

use super::values::one_of;
use super::{Console, Status};
use crate::Check;
use crate::extensions::Extension;

// The arguments `A` of a command, and the flag. A doc comment here would replace the command's help.
#[derive(clap::Args)]
pub(super) struct Extended<A: clap::Args> {
    #[command(flatten)]
    args: A,
    /// Add an extension of the calculus, with its oracles and its planted bugs
    #[arg(long, value_name = "NAME", help_heading = "Extensions")]
    #[arg(value_parser = one_of(Extension::ALL, Extension::name))]
    extension: Option<Extension>,
}

impl<A: clap::Args> Extended<A> {
    /// Runs `command` with its own arguments, on `base` with the extension that the flag names.
    pub(super) fn run(
        self,
        command: fn(A, Check, &Console) -> Status,
        base: Check,
        console: &Console,
    ) -> Status {
        command(self.args, self.extension.into_iter().try_fold(base, Check::extension)?, console)
    }
}
