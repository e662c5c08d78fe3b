//! `revcheck adapter`: serves the threaded runtime over the adapter protocol, for `conform` to test.

use std::io::{self, ErrorKind, IsTerminal};

use revcheck_semantics::Conflict;

use super::values::one_of;
use super::{Console, Status};
use crate::conform::protocol::Feature;
use crate::conform::serve;
use crate::threaded::Threaded;
use crate::{Check, Conclusion, Error};

const EXAMPLES: &str = r#"The output is the protocol's JSON lines, with or without --json.

Examples:
  revcheck conform -- revcheck adapter
  revcheck conform -- revcheck adapter --conflict changed --features cumulative,nested-forks
  echo '{"id": 1, "program": ["join", ["fork", ["unit"]]]}' | revcheck adapter"#;

/// Be the adapter of revcheck's own threaded runtime, for `conform`
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Args {
    /// When a location is in conflict at a join [default: written]
    #[arg(long, value_name = "WHEN", value_parser = one_of(Conflict::ALL, Conflict::name))]
    conflict: Option<Conflict>,
    /// The features to declare, with commas
    #[arg(long, value_name = "LIST", value_delimiter = ',', default_value = ALL)]
    #[arg(value_parser = clap::builder::PossibleValuesParser::new(names()))]
    features: Vec<String>,
}

const ALL: &str = "all";
const NONE: &str = "none";

fn names() -> impl Iterator<Item = &'static str> {
    [ALL, NONE].into_iter().chain(Feature::EVERY.iter().map(|feature| feature.name()))
}

pub(super) fn run(args: &Args, base: &Check, console: &Console) -> Status {
    let features = match &args.features[..] {
        [only] if only == ALL => Feature::EVERY.to_vec(),
        [only] if only == NONE => Vec::new(),
        names => names.iter().map(|name| feature(name)).collect::<Result<_, _>>()?,
    };
    let conflict = args.conflict.unwrap_or(base.variant.settings().conflict);
    if io::stdin().is_terminal() {
        console.note("reading requests; to test the runtime: revcheck conform -- revcheck adapter");
    }
    let library = Threaded::new().conflict(conflict).features(&features);
    match serve(library, io::stdin().lock(), io::stdout()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Error::usage(error)),
        _ => Ok(Conclusion::Pass),
    }
}

fn feature(name: &str) -> Result<Feature, Error> {
    let mixed =
        || Error::usage(format!("--features {name} cannot be combined with other features"));
    Feature::named(name).ok_or_else(mixed)
}
