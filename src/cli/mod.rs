//! The command line, for the paper's calculus or for yours.

mod adapter;
mod check;
mod completions;
mod conform;
mod console;
mod diagram;
mod explore;
mod extension;
mod html;
mod laws;
mod list;
mod memory;
mod merge;
mod mutants;
mod oracles;
mod program;
mod replay;
mod run;
mod settings;
mod stuck;
mod testing;
mod trace;
mod values;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use console::Console;
use extension::Extended;

use crate::guard::{caught, own_panic};
use crate::{Check, Conclusion, Error};

const AFTER_HELP: &str = "\
Examples:
  revcheck check                        test the paper's calculus on generated programs
  revcheck check --fork-fresh stores    find the paper's counterexample
  revcheck run --trace program.rev      run one program, step by step
  revcheck conform -- python3 adapt.py  test a library through its adapter
  revcheck laws -- node adapter.mjs     test a merge function or a replicated type

Exit status: 0 held, 1 a violation, 2 bad usage or input, 3 inconclusive.";

/// Tests the semantics of concurrent revisions, changes to it, and libraries that implement it.
#[derive(Parser)]
#[command(name = "revcheck", version, propagate_version = true, after_help = AFTER_HELP)]
struct Cli {
    /// Print one JSON object on standard output
    #[arg(long, global = true, display_order = 900)]
    json: bool,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(Extended<check::Args>),
    Run(Extended<run::Args>),
    Explore(Extended<explore::Args>),
    Replay(Extended<replay::Args>),
    Mutants(Extended<mutants::Args>),
    Adapter(adapter::Args),
    Diagram(Extended<diagram::Args>),
    Conform(conform::Args),
    Laws(laws::Args),
    Merge(Extended<merge::Args>),
    List(Extended<list::Args>),
    Completions(completions::Args),
}

/// The whole command line over a [`Semantics`](crate::Semantics), or over a [`Check`] that has
/// oracles of your own.
///
/// ```no_run
/// fn main() -> std::process::ExitCode {
///     revcheck::cli::main(revcheck::Semantics::new())
/// }
/// ```
pub fn main(base: impl Into<Check>) -> ExitCode {
    let Cli { json, command } = Cli::parse();
    let base: Check = base.into();
    let console = &Console::new(json);
    let has_own_rules =
        !base.variant.own_marks().is_empty() && !matches!(command, Command::Laws(_));
    let result = caught(|| match command {
        Command::Check(args) => args.run(check::run, base, console),
        Command::Run(args) => args.run(run::run, base, console),
        Command::Explore(args) => args.run(explore::run, base, console),
        Command::Replay(args) => args.run(replay::run, base, console),
        Command::Mutants(args) => args.run(mutants::run, base, console),
        Command::Adapter(args) => adapter::run(&args, &base, console),
        Command::Diagram(args) => args.run(diagram::run, base, console),
        Command::Merge(args) => args.run(merge::run, base, console),
        Command::Conform(args) => conform::run(args, base, console),
        Command::Laws(args) => laws::run(args, &base, console),
        Command::List(args) => args.run(list::run, base, console),
        Command::Completions(args) => Ok(completions::run(&args, console)),
    });
    console.finish(result.unwrap_or_else(|panic| match has_own_rules {
        true => Err(Error::usage(format!("revcheck, or a rule that it was given, {panic}"))),
        false => Err(Error::usage(own_panic(&panic))),
    }))
}

/// What every command gives: 0, 1 or 3 as a [`Conclusion`], and 2 as an error.
type Status = Result<Conclusion, Error>;
