//! The failure files in `proptest-regressions/`.

use revcheck::{Check, Conclusion};

use crate::command::{Scratch, repository};

/// Each one that needs a weakened semantics must still fail under it, and hold without it. Any
/// other records a fault that has been mended, and must hold.
#[test]
fn each_fails_under_its_weakening_and_holds_under_the_true_rules() {
    let paths = repository("proptest-regressions").read_dir().unwrap().map(|e| e.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|e| e == "rev")).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let text = std::fs::read_to_string(&path).unwrap();
        let weakened = text.contains("#! mutant:") || text.contains("#! fork-fresh: stores");
        let expected = if weakened { Conclusion::Violation } else { Conclusion::Pass };
        let report = Check::default().replay([&path]).unwrap();
        assert_eq!(report.verdict(), expected, "{}\n{report}", path.display());

        let mended = Scratch::new().feed("replay - --mutant none --fork-fresh state", text);
        assert_eq!(mended.status, 0, "{}\n{}", path.display(), mended.stdout);
    }
}
