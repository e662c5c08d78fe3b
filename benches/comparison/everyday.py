"""The rows on what people run every day, most of them against the first release."""
import functools
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Iterator, Mapping, Optional, Sequence

from .measure import ROOT, TARGET, Run, Unmeasured, built, cargo, fastest, measure, program, require, revcheck, same
from .table import Line, Options, Row, duration

FIRST_RELEASE = "0d67f8a"
# The fuzz target `schedule` asks all the other oracles.
NOT_FUZZED = "substitution,reference,diagram-merge,runtime"
SECONDS_FOR_A_BUG = 5
# libFuzzer's status after a crash.
CRASHED = 77


@functools.cache
def first_source() -> Path:
    source = TARGET / "first-release"
    if not source.exists():
        TARGET.mkdir(parents=True, exist_ok=True)
        measure("git", "clone", "--quiet", "--no-checkout", ROOT, source)
    measure("git", "checkout", "--quiet", "--detach", FIRST_RELEASE, folder=source)
    return source


def first_release() -> Path:
    return built(first_source(), "revcheck", first_source() / "target")


def both(options: Options, *arguments: object) -> list[Run]:
    """The fastest runs of the first release and of today's revcheck, on one thread."""
    return fastest(options.repeat, *((binary, *arguments, "--jobs", 1, "--json") for binary in (first_release(), revcheck())))


def rates(work: str, field: str, then: Run, now: Run, target: float) -> Line:
    before, after = (run.report[field] / run.seconds for run in (then, now))
    return Line(work, f"first release {before:,.0f}", f"{after:,.0f}", after / before, at_least=target)


def oracles(options: Options) -> Iterator[Line]:
    """check with every oracle, against the first release"""
    then, now = both(options, "check", "--seed", 1, "--cases", options.cases)
    same(("programs", "states", "step_pairs"), now.report, then.report)
    yield rates("`check`, every oracle, step pairs a second", "step_pairs", then, now, 3)


def file(options: Options) -> Iterator[Line]:
    """check FILE against the first release, and on every core"""
    arguments = ("check", program("workers-5"), "--seed", 1)
    then, now = both(options, *arguments)
    same(("states",), now.report, then.report)
    yield rates("`check workers-5`, states a second", "states", then, now, 3)
    [wide] = fastest(options.repeat, (revcheck(), *arguments, "--json"))
    same(("states", "step_pairs", "oracles"), wide.report, now.report)
    yield Line(f"`check workers-5` on all {len(os.sched_getaffinity(0))} cores", f"one thread {duration(now.seconds)}",
               duration(wide.seconds), now.seconds / wide.seconds, at_least=1.5)


def bugs(options: Options) -> Iterator[Line]:
    """time to find the first release's planted bugs, against that release"""
    names = [mutant["name"] for mutant in measure(first_release(), "mutants", "--seed", 1, "--json").report["mutants"]]
    then, now = both(options, "mutants", *names, "--seed", 1, "--trials", 3)
    yield Line(f"`mutants`, finding and shrinking {len(names)} planted bugs three times",
               f"first release {duration(then.seconds)}", duration(now.seconds), then.seconds / now.seconds, at_least=1)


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
    """the fuzz target schedule, against the first release"""
    sources = (first_source(), ROOT)
    before, after = (inputs_a_second(source, options.fuzz_seconds) for source in sources)
    yield Line("`cargo fuzz run -s none schedule`, inputs a second", f"first release {before:,.0f}", f"{after:,.0f}",
               after / before, at_least=5)

    survey = measure(first_release(), "mutants", "--seed", 1, "--cases", 1000, "--skip", NOT_FUZZED, "--json", statuses=(0, 1))
    names = [mutant["name"] for mutant in survey.report["mutants"] if mutant["found"]]
    require(names, "no planted bug breaks a lemma")
    hunts = [[fuzzed(source, SECONDS_FOR_A_BUG, variables={"REVCHECK_MUTANT": name}) for source in sources] for name in names]
    then, now = ((sum(run.seconds for run in runs), sum("violation of" in run.log for run in runs)) for runs in zip(*hunts))
    yield Line(f"the same, finding {len(names)} planted bugs", f"first release {duration(then[0])}, {then[1]} found",
               f"{duration(now[0])}, {now[1]} found", then[0] / now[0], at_least=1)


def fresh(options: Options) -> Iterator[Line]:
    """the README's first two commands, each in a fresh clone"""
    cargo(ROOT, "fetch", "--locked")
    for command, limit in (("cargo run -- check", 90), ("cargo test", 240)):
        with tempfile.TemporaryDirectory() as clone:
            measure("git", "clone", "--quiet", ROOT, clone)
            run = measure(*command.split(), folder=Path(clone), variables={"CARGO_TARGET_DIR": f"{clone}/target"})
        yield Line(f"`{command}` in a fresh clone", f"a limit of {limit} s", duration(run.seconds), run.seconds / limit, at_most=1)


ROWS: list[Row] = [oracles, file, bugs, fuzz, fresh]
