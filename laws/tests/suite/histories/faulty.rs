//! Planted faults are found soon by the right law, and shrunk.

use revcheck_laws::released::history::Data::{self, *};
use revcheck_laws::released::laws::Law::{self, *};

use super::document::{self, Bug, Bug::*};
use super::merges::{self, Switch, Switch::*};
use super::own::{self, SetBug};
use super::{Found, Specimen};

/// A tenth of the histories of a default run.
const CASES: u64 = 3_000;

fn faulty() -> Vec<(Specimen, Law)> {
    let documents: [(Data, Bug, Law); 21] = [
        (List, InsertsAtTheEnd, Sequential),
        (Text, CountsBytes, Sequential),
        (Map, ClockIsNotMerged, Sequential),
        (Map, IgnoresInheritedNames, Sequential),
        (Map, FalsyValueDeletes, Sequential),
        (Text, JoinChangesBothSides, Isolation),
        (Map, FailsAfterAnEmptyChange, NoError),
        (Map, JoinDropsDeletes, Intent),
        (Text, JoinDropsDeletes, Intent),
        (Counter, JoinTakesOnlyTheirOwn, Intent),
        (Map, JoinKeepsSixteen, Intent),
        (Counter, PullAddsAgain, Intent),
        (List, OrphansGoToTheEnd, Intent),
        (List, BothReplacementsShow, Intent),
        (Map, TiesGoToTheReader, Reload),
        (Counter, ReloadDropsAZeroSum, Reload),
        (Map, ReloadResetsTheClock, Sequential),
        (List, StaleViewAfterARace, Reload),
        (Map, StaleViewAfterADeletedWinner, Reload),
        (Map, OneClockForAll, Determinacy),
        (Map, ReadingAdvancesTheClock, Determinacy),
    ];
    let merges: [(Data, &[Switch], Law); 31] = [
        (Counter, &[WrapsAt32Bits], Intent),
        (Map, &[ComparesAsText], Intent),
        (Map, &[ComparesWithoutCase], Intent),
        (Map, &[ComparesOnlyBeginnings], Intent),
        (Json, &[StopsAtDepthSix], Intent),
        (Counter, &[ForgetsTheBase], Intent),
        (Counter, &[TakesTheLarger], Intent),
        (Counter, &[EqualChangesCountOnce], Intent),
        (Map, &[IgnoresTheirDeletes], Intent),
        (Map, &[NullMeansAbsent], Intent),
        (Map, &[DisputesVanish], Intent),
        (Map, &[ConflictsWhenIdle], Idle),
        (List, &[ListsByPosition], Intent),
        (List, &[UnionOfHunks], Intent),
        (List, &[LosesAnInsertionBesideADeletion], Intent),
        (List, &[Weave, AppendsTheirInsertions], Intent),
        (Text, &[Weave, ReversesTheirRuns], Intent),
        (List, &[SortsLists], Intent),
        (List, &[DoublesAfterACommonDeletion], Intent),
        (List, &[SplitsOnSpaces], Intent),
        (List, &[TrimsElements], Intent),
        (Map, &[IgnoresTheCaseOfKeys], Intent),
        (Json, &[IgnoresTheirDeletes], Intent),
        (Json, &[NullMeansAbsent], Intent),
        (Json, &[DropsEmptyContainers], Intent),
        (Json, &[Shallow, PreferMine], Intent),
        (Json, &[ListsByPosition], Intent),
        (Json, &[ListsAreAtoms, PreferTheirs], Intent),
        (Json, &[ElementsAreAtomsAndMineWins], Intent),
        (Json, &[LosesAnInsertionBesideADeletion], Intent),
        (Json, &[Weave, AppendsTheirInsertions], Intent),
    ];
    let documents = documents
        .map(|(data, bug, law)| (document::specimen(data, Some(bug), "reload pull replace"), law));
    let merges = merges.map(|(data, switches, law)| (merges::specimen(data, switches, ""), law));
    let others = [
        (merges::specimen(Map, &[TakesTrueForOne], "any-value"), Intent),
        (merges::specimen(Map, &[DropsTheEmptyKey], "any-value"), Intent),
        (merges::specimen(List, &[DropsDuplicates], "duplicates"), Intent),
        (own::counting_flag(), Serial),
        (own::tallies(true), Idle),
        (own::tagged_set(Some(SetBug::TagsCollide), "symmetric"), Convergence),
    ];
    documents.into_iter().chain(merges).chain(others).collect()
}

fn find(specimen: &mut Specimen, laws: &[Law], seed: u64) -> Box<Found> {
    let found = specimen.campaign(laws, seed, CASES).err();
    found.unwrap_or_else(|| panic!("seed {seed} misses {}", specimen.name))
}

#[test]
#[ignore = "long"]
fn planted_faults_are_found_and_shrunk() {
    for (mut specimen, law) in faulty() {
        let found = find(&mut specimen, &[law], 1);

        assert!(found.shrunk.size() <= 10, "{}: {found:?}", specimen.name);
    }
}

#[test]
#[ignore = "long"]
fn a_fault_behind_a_threshold_is_found_and_shrunk_to_it() {
    let found = find(&mut merges::specimen(List, &[DropsLongInsertions], ""), &[Intent], 1);
    assert_eq!(found.shrunk.size(), 17 + 3, "{found:?}");
}

/// With `--nocapture` this prints how many histories and how many runs of shrinking each fault took.
#[test]
#[ignore = "long"]
fn planted_faults_are_found_on_every_seed() {
    for (mut specimen, _) in faulty() {
        let all: Vec<_> = (1..=20).map(|seed| find(&mut specimen, &Law::ALL, seed)).collect();
        let spread = |measure: fn(&Found) -> usize| {
            let mut values: Vec<usize> = all.iter().map(|found| measure(found)).collect();
            values.sort_unstable();
            (values[values.len() / 2], values[values.len() - 1])
        };
        let (histories, runs) = (spread(|it| it.index as usize + 1), spread(|it| it.runs));
        let steps = spread(|it| it.shrunk.size());
        println!(
            "{}: (median, most) histories {histories:?}, runs {runs:?}, steps {steps:?}",
            specimen.name
        );
        assert!(steps.1 <= 10, "{:?}", all.iter().max_by_key(|it| it.shrunk.size()));
    }
}

#[test]
fn each_law_has_a_fault_that_it_alone_catches() {
    for law in Law::ALL {
        let mut specimen = match law {
            NoError => document::specimen(Map, Some(FailsAfterAnEmptyChange), "reload symmetric"),
            Sequential => document::specimen(List, Some(InsertsAtTheEnd), "reload symmetric"),
            Fork => own::tagged_set(Some(SetBug::LazyFork), ""),
            Isolation => document::specimen(Counter, Some(JoinChangesBothSides), "reload"),
            Idle => own::tagged_set(Some(SetBug::IdleJoinForgetsRemovals), "reload"),
            Reload => document::specimen(Counter, Some(ReloadDropsAZeroSum), "reload symmetric"),
            Intent => merges::specimen(Counter, &[TakesTheLarger], "symmetric"),
            Convergence => merges::specimen(Map, &[PreferMine], "symmetric"),
            Serial => own::counting_flag(),
            _ => document::specimen(Map, Some(OneClockForAll), "reload symmetric"),
        };
        let found = find(&mut specimen, &Law::ALL, 1);
        assert_eq!(found.fault.law, law, "{found:?}");
        let others: Vec<Law> = Law::ALL.into_iter().filter(|&other| other != law).collect();
        let without = specimen.campaign(&others, 1, found.index + 100);
        assert!(without.is_ok(), "without {law}: {without:?}");
    }
}
