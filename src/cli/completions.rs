//! `revcheck completions`: prints a shell's completion script.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Console};
use crate::Conclusion;

const EXAMPLES: &str = "\
Examples:
  revcheck completions bash > ~/.local/share/bash-completion/completions/revcheck
  revcheck completions fish > ~/.config/fish/completions/revcheck.fish";

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// The shell
    shell: Shell,
}

pub(super) fn run(args: &Args, console: &Console) -> Conclusion {
    // Use the name that the program was called by, since a command line built over a user's
    // calculus is not called `revcheck`.
    let called = std::env::args_os().next().map(std::path::PathBuf::from);
    let name = called.as_deref().and_then(|path| path.file_stem()?.to_str()).unwrap_or("revcheck");
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), name, &mut script);
    let script = String::from_utf8_lossy(&script);
    if console.json {
        console.line(serde_json::json!({ "shell": args.shell.to_string(), "script": script }));
    } else {
        console.print(script);
    }
    Conclusion::Pass
}
