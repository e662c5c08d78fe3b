//! Small extensions, each in a sound version and with mistakes, which a campaign at the default
//! settings must tell apart. The generators know none of them.

mod corners;
mod held_out;
mod reports;

use revcheck::oracles::claims::{self, Observation};
use revcheck::semantics::syntax::parse_term;
use revcheck::{Check, Conclusion, Semantics, Term, Type};

/// The name that selects no mistake.
const SOUND: &str = "sound";

#[derive(PartialEq)]
enum Judged {
    AsUsual,
    /// Also by agreement with the sound version, since the lemmas cannot see a determinate mistake.
    AgainstSound,
    /// Without comparing it with the paper's rules, one of which it changes on purpose.
    ByMetatheory,
}

struct Extension {
    name: &'static str,
    /// The calculus with the mistake of this name.
    calculus: fn(&'static str) -> Semantics,
    judged: Judged,
    /// The name of each mistake, and a program that shows it.
    mistakes: &'static [(&'static str, &'static str)],
}

impl Extension {
    fn check(&self, mistake: &'static str) -> Check {
        let check = Check::new((self.calculus)(mistake)).jobs(1);
        match self.judged {
            Judged::AsUsual => return check,
            Judged::ByMetatheory => return check.metatheory_only(),
            Judged::AgainstSound => {}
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
        self.check(mistake).program("witness", program).without_shrinking().run().unwrap().verdict()
    }
}

fn extensions() -> impl Iterator<Item = &'static Extension> {
    corners::EXTENSIONS.iter().chain(held_out::EXTENSIONS)
}

fn extension(name: &str) -> &'static Extension {
    extensions().find(|it| it.name == name).unwrap()
}

fn integer_location() -> Type {
    Type::location(Type::Int)
}

fn action() -> Type {
    Type::function(Type::Unit, Type::Unit)
}

fn call(function: &Term) -> Term {
    Term::app(function.clone(), Term::UNIT)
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
fn for_a_release_each_sound_version_passes() {
    for extension in extensions() {
        let report = extension.check(SOUND).seed(1).run().unwrap();
        assert_eq!(report.verdict(), Conclusion::Pass, "{}\n{report}", extension.name);
    }
}

#[test]
#[ignore = "long"]
fn for_a_release_each_mistake_is_caught_on_ten_seeds() {
    for extension in extensions() {
        for &(mistake, _) in extension.mistakes {
            for seed in 1..=10 {
                let report = extension.check(mistake).seed(seed).without_shrinking().run().unwrap();
                let name = extension.name;
                assert_eq!(
                    report.verdict(),
                    Conclusion::Violation,
                    "{name} {mistake}, seed {seed}"
                );
            }
        }
    }
}
