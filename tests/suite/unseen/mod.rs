//! Small extensions, each in a sound version and with mistakes, which a campaign at the default
//! settings must tell apart. The generators know none of them.

mod held_out;

use revcheck::oracles::claims::{self, Observation};
use revcheck::semantics::syntax::parse_term;
use revcheck::{Check, Conclusion, Semantics};

/// The name that selects no mistake.
const SOUND: &str = "sound";

struct Extension {
    name: &'static str,
    /// The calculus with the mistake of this name.
    calculus: fn(&'static str) -> Semantics,
    /// Whether it is claimed to agree with its sound version. The lemmas cannot see a mistake that
    /// is determinate.
    is_compared: bool,
    /// The name of each mistake, and a program that shows it.
    mistakes: &'static [(&'static str, &'static str)],
}

impl Extension {
    fn check(&self, mistake: &'static str) -> Check {
        let check = Check::new((self.calculus)(mistake)).jobs(1);
        let check = check.skip(["same-diagram", "inductive-invariant"]);
        if !self.is_compared {
            return check;
        }
        let calculus = self.calculus;
        check.oracle(claims::agreement(
            "as-meant",
            "a program ends as it does in the sound version",
            move |_| calculus(SOUND),
            |program| Some(program.clone()),
            |end| Observation::stores(end).without_functions(),
        ))
    }

    fn verdict_on(&self, mistake: &'static str, program: &str) -> Conclusion {
        let program = parse_term(program, &(self.calculus)(mistake)).unwrap();
        self.check(mistake).program("witness", program).run().unwrap().verdict()
    }
}

fn extensions() -> impl Iterator<Item = &'static Extension> {
    held_out::EXTENSIONS.iter()
}

#[test]
fn each_witness_shows_its_mistake_and_passes_without_it() {
    for extension in extensions() {
        for &(mistake, witness) in extension.mistakes {
            assert_eq!(extension.verdict_on(mistake, witness), Conclusion::Violation, "{mistake}");
            assert_eq!(extension.verdict_on(SOUND, witness), Conclusion::Pass, "{mistake}");
        }
    }
}

#[test]
#[ignore = "long"]
fn each_sound_version_passes() {
    for extension in extensions() {
        let report = extension.check(SOUND).seed(1).run().unwrap();
        assert_eq!(report.verdict(), Conclusion::Pass, "{}\n{report}", extension.name);
    }
}

#[test]
#[ignore = "long"]
fn each_mistake_is_caught() {
    let mut missed = Vec::new();
    for extension in extensions() {
        for &(mistake, _) in extension.mistakes {
            let report = extension.check(mistake).seed(1).without_shrinking().run().unwrap();
            let oracle = report.failures().first().map(|failure| failure.oracle());
            println!("{} {mistake}: {oracle:?} after {}", extension.name, report.programs());
            missed.extend(oracle.is_none().then_some(mistake));
        }
    }
    assert!(missed.is_empty(), "not caught: {missed:?}");
}
