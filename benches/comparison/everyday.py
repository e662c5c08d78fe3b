"""The rows on what people run every day, most of them against the last release."""
import functools
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Iterator, Mapping, Optional, Sequence

from .measure import (LAST_RELEASE, ROOT, TARGET, Run, Unmeasured, cargo, fastest, last_release, last_source, measure, program,
                      require, revcheck, same)
from .table import Line, Options, Row, duration

# The least share of the last release's speed that is no regression. Fuzzing varies more from run to run.
AS_FAST = 0.95
AS_FAST_FUZZED = 0.8
# The fuzz target `schedule` asks all the other oracles.
NOT_FUZZED = "substitution,reference,diagram-merge,runtime"
SECONDS_FOR_A_BUG = 5
# libFuzzer's status after a crash.
CRASHED = 77


def both(options: Options, *arguments: object) -> list[Run]:
    """The fastest runs of the last release and of today's revcheck, on one thread."""
    return fastest(options.repeat, *((binary, *arguments, "--jobs", 1, "--json") for binary in (last_release(), revcheck())))


def rates(work: str, field: str, then: Run, now: Run) -> Line:
    before, after = (run.report[field] / run.processor for run in (then, now))
    return Line(work, f"last release {before:,.0f}", f"{after:,.0f}", after / before, at_least=AS_FAST)


def oracles(options: Options) -> Iterator[Line]:
    """check with every oracle, against the last release"""
    then, now = both(options, "check", "--seed", 1, "--cases", options.cases)
    same(("programs", "states", "step_pairs"), now.report, then.report)
    yield rates("`check`, every oracle, step pairs a second", "step_pairs", then, now)


def file(options: Options) -> Iterator[Line]:
    """check FILE against the last release, and on every core"""
    arguments = ("check", program("workers-5"), "--seed", 1)
    then, now = both(options, *arguments)
    same(("states",), now.report, then.report)
    yield rates("`check workers-5`, states a second", "states", then, now)
    [wide] = fastest(options.repeat, (revcheck(), *arguments, "--json"))
    same(("states", "step_pairs", "oracles"), wide.report, now.report)
    yield Line(f"`check workers-5` on all {len(os.sched_getaffinity(0))} cores", f"one thread {duration(now.seconds)}",
               duration(wide.seconds), now.seconds / wide.seconds, at_least=1.2)


def states(options: Options) -> Iterator[Line]:
    """explore against the last release"""
    then, now = both(options, "explore", program("workers-6"))
    same(("states", "finals"), now.report, then.report)
    yield rates("`explore workers-6`, states a second", "states", then, now)


def bugs(options: Options) -> Iterator[Line]:
    """time to find the last release's planted bugs, against that release"""
    names = [mutant["name"] for mutant in measure(last_release(), "mutants", "--seed", 1, "--json").report["mutants"]]
    then, now = both(options, "mutants", *names, "--seed", 1, "--trials", 3)
    yield Line(f"`mutants`, finding and shrinking {len(names)} planted bugs three times",
               f"last release {duration(then.processor)}", duration(now.processor), then.processor / now.processor, at_least=AS_FAST)


@functools.cache
def fuzzer(source: Path) -> Path:
    target = (TARGET if source == ROOT else source / "target") / "fuzz"
    cargo(source, "fuzz", "build", "-s", "none", "--target-dir", target, "schedule")
    [binary] = target.glob("*/release/schedule")
    return binary


def fuzzed(source: Path, seconds: int, corpus: Sequence[Path] = (), variables: Optional[Mapping[str, str]] = None) -> Run:
    """A run of the target `schedule` that starts from a copy of `corpus`. Only a planted bug may crash it."""
    with tempfile.TemporaryDirectory() as copy:
        for seed in corpus:
            shutil.copy(seed, copy)
        return measure(fuzzer(source), copy, "-seed=1", f"-max_total_time={seconds}",
                       variables=variables, statuses=(0, CRASHED) if variables else (0,))


def inputs_a_second(source: Path, seconds: int) -> float:
    run = fuzzed(source, seconds, sorted((source / "fuzz" / "corpus" / "schedule").glob("seed-*")))
    if not (done := re.search(r"Done (\d+) runs", run.log)):
        raise Unmeasured(f"the fuzzer did not count its inputs\n{run.log[-2000:]}")
    return int(done[1]) / run.seconds


def fuzz(options: Options) -> Iterator[Line]:
    """the fuzz target schedule, against the last release"""
    sources = (last_source(), ROOT)
    before, after = (inputs_a_second(source, options.fuzz_seconds) for source in sources)
    yield Line("`cargo fuzz run -s none schedule`, inputs a second", f"last release {before:,.0f}", f"{after:,.0f}",
               after / before, at_least=AS_FAST_FUZZED)

    survey = measure(last_release(), "mutants", "--seed", 1, "--cases", 1000, "--skip", NOT_FUZZED, "--json", statuses=(0, 1))
    names = [mutant["name"] for mutant in survey.report["mutants"] if mutant["found"]]
    require(names, "no planted bug breaks a lemma")
    hunts = [[fuzzed(source, SECONDS_FOR_A_BUG, variables={"REVCHECK_MUTANT": name}) for source in sources] for name in names]
    then, now = ((sum(run.seconds for run in runs), sum("violation of" in run.log for run in runs)) for runs in zip(*hunts))
    yield Line(f"the same, finding {len(names)} planted bugs", f"last release {duration(then[0])}, {then[1]} found",
               f"{duration(now[0])}, {now[1]} found", then[0] / now[0], at_least=AS_FAST_FUZZED)


def waits_at(commit: str) -> list[float]:
    """The processor time of a first `check`, of that and a first `cargo test`, and of a lemma after an edit to a rule."""
    with tempfile.TemporaryDirectory() as folder:
        clone = Path(folder)
        measure("git", "clone", "--quiet", ROOT, clone)
        measure("git", "checkout", "--quiet", "--detach", commit, folder=clone)
        cargo(clone, "fetch", "--locked")

        def timed(command: str) -> float:
            return measure(*command.split(), folder=clone, variables={"CARGO_TARGET_DIR": str(clone / "target")}).processor

        check = timed("cargo run -- check")
        test = timed("cargo test")
        rules = clone / "semantics" / "src" / "calculus" / "rules.rs"
        edited, count = re.subn(r"(pub fn join\b.*\{\n)", r"\1    std::hint::black_box(());\n", rules.read_text(encoding="utf-8"))
        require(count == 1, "the rule `join` was not found")
        rules.write_text(edited, encoding="utf-8")
        return [check, check + test, timed("cargo test strong_local_confluence")]


def waits(options: Options) -> Iterator[Line]:
    """the compiler's processor time in a fresh clone and after an edit, against the last release"""
    works = ("`cargo run -- check` in a fresh clone", "the same, and then `cargo test`",
             "an edit to a rule, and then `cargo test strong_local_confluence`")
    for work, then, now in zip(works, waits_at(LAST_RELEASE), waits_at("HEAD")):
        yield Line(work, f"last release {duration(then)}", duration(now), now / then, at_most=1.1)


ROWS: list[Row] = [oracles, file, states, bugs, fuzz, waits]
