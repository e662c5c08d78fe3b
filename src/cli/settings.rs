//! The flags that choose a semantics, on every command that steps a program.

use revcheck_semantics::{Access, Conflict, ForkFresh, NewFresh, Settings, Subst};

use super::values::one_of;
use crate::variant::Variant;
use crate::{Check, Error};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Semantics (the first value is the default)")]
pub(super) struct SettingsArgs {
    /// Where a forked identifier must not occur; `stores` is SC_fork, which breaks determinacy
    #[arg(long, value_name = "WHERE", value_parser = one_of(ForkFresh::ALL, ForkFresh::name))]
    fork_fresh: Option<ForkFresh>,
    /// Where a new location must not occur
    #[arg(long, value_name = "WHERE", value_parser = one_of(NewFresh::ALL, NewFresh::name))]
    new_fresh: Option<NewFresh>,
    /// Whether get and set need their location to be in a store
    #[arg(long, value_name = "HOW", value_parser = one_of(Access::ALL, Access::name))]
    access: Option<Access>,
    /// The substitution of `apply`
    #[arg(long, value_name = "WHICH", value_parser = one_of(Subst::ALL, Subst::name))]
    subst: Option<Subst>,
    /// When a location is in conflict at a join
    #[arg(long, value_name = "WHEN", value_parser = one_of(Conflict::ALL, Conflict::name))]
    pub(super) conflict: Option<Conflict>,
    /// Plant a bug from `revcheck list`, or `none`
    #[arg(long, value_name = "NAME")]
    mutant: Option<String>,
}

impl SettingsArgs {
    /// Changes what the flags name, and leaves the rest.
    pub(super) fn change(&self, settings: &mut Settings, mutant: &mut Option<String>) {
        settings.fork_fresh = self.fork_fresh.unwrap_or(settings.fork_fresh);
        settings.new_fresh = self.new_fresh.unwrap_or(settings.new_fresh);
        settings.access = self.access.unwrap_or(settings.access);
        settings.subst = self.subst.unwrap_or(settings.subst);
        settings.conflict = self.conflict.unwrap_or(settings.conflict);
        if let Some(name) = &self.mutant {
            *mutant = (name != "none").then(|| name.clone());
        }
    }

    /// The semantics of `base` under the flags.
    pub(super) fn variant(&self, base: &Check) -> Result<Variant, Error> {
        let (mut settings, mut mutant) =
            (base.variant.settings(), base.variant.mutant().map(Into::into));
        self.change(&mut settings, &mut mutant);
        base.variant.with(settings, mutant.as_deref())
    }
}
