//! The flags that choose oracles, on `check` and `mutants`.

use crate::{Check, Error};

#[derive(clap::Args)]
pub(super) struct OracleArgs {
    /// Ask only these oracles
    #[arg(long = "oracle", value_name = "NAME", value_delimiter = ',')]
    oracles: Vec<String>,
    /// Leave out these oracles
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    skip: Vec<String>,
}

impl OracleArgs {
    pub(super) fn apply_to(&self, check: Check) -> Result<Check, Error> {
        if let Some(name) = self.oracles.iter().find(|name| self.skip.contains(name)) {
            let name = name.escape_debug();
            return Err(Error::usage(format!("`{name}` is named by both --oracle and --skip")));
        }
        let check = if self.oracles.is_empty() { check } else { check.only(&self.oracles) };
        Ok(check.skip(&self.skip))
    }
}
