"""The rows that set revcheck against Maude, Redex and Stateright."""
import functools
import math
import statistics
import sys
from typing import Iterator

from .measure import BENCHES, Report, Run, built, explorations, measure, program, revcheck, same
from .table import Line, Options, Row, duration

REDEX_ORACLES = ("unique-decomposition", "subsumption", "local-determinism", "mimicking", "strong-local-confluence")


def peer(*arguments: object) -> Report:
    return measure(sys.executable, BENCHES / "peers" / "peers", *arguments).report


@functools.cache
def explore(options: Options, name: str) -> Run:
    return explorations(options.repeat, (name, 1))[0]


def maude(options: Options) -> Iterator[Line]:
    """explore workers-6 against Maude"""
    ours, theirs = explore(options, "workers-6"), peer("maude-explore", program("workers-6"))
    same(("states", "finals"), ours.report, theirs)
    yield Line(f"`explore workers-6` ({theirs['states']:,} states), time", f"Maude {duration(theirs['seconds'])}",
               duration(ours.seconds), theirs["seconds"] / ours.seconds, at_least=20)
    yield Line("`explore workers-6`, memory", f"Maude {theirs['peak_mib']} MiB", f"{ours.mib:.0f} MiB",
               theirs["peak_mib"] / ours.mib, at_least=8)


def twins(options: Options) -> Iterator[Line]:
    """explore twins-6 against Redex"""
    ours, theirs = explore(options, "twins-6"), peer("redex-explore", program("twins-6"))
    same(("states", "finals"), ours.report, theirs)
    yield Line(f"`explore twins-6` ({theirs['states']:,} states)", f"Redex {duration(theirs['seconds'])}",
               duration(ours.seconds), theirs["seconds"] / ours.seconds, at_least=100)


def stateright(options: Options) -> Iterator[Line]:
    """explore workers-6 against the faster of Stateright's two searches"""
    checker = built(BENCHES / "stateright", "stateright-explore")
    runs = [measure(checker, search, program("workers-6")).report for search in ("bfs", "dfs")]
    ours, theirs = explore(options, "workers-6"), min(runs, key=lambda report: report["seconds"])
    same(("states", "finals"), ours.report, theirs)
    yield Line("`explore workers-6`", f"Stateright ({theirs['search']}) {duration(theirs['seconds'])}",
               duration(ours.seconds), theirs["seconds"] / ours.seconds, at_least=2)


def check(options: Options) -> Iterator[Line]:
    """check --core against Redex, on the five oracles that both have"""
    oracles = [word for name in REDEX_ORACLES for word in ("--oracle", name)]
    ours = measure(revcheck(), "check", "--core", *oracles, "--seed", 1, "--time", 5, "--jobs", 1, "--json")
    theirs = peer("redex-check", "--seconds", 30, "--seed", 1)
    for field, target, mark in (("step_pairs", 900, " †"), ("states", 10, "")):
        our_rate, their_rate = ours.report[field] / ours.seconds, theirs[field] / theirs["seconds"]
        yield Line(f"`check --core`, {field.replace('_', ' ')} a second", f"Redex {their_rate:,.0f}{mark}",
                   f"{our_rate:,.0f}", our_rate / their_rate, at_least=target)


def violation(options: Options) -> Iterator[Line]:
    """time to the first SC_fork violation, against Redex"""
    command = (revcheck(), "check", "--fork-fresh", "stores", "--time", 60, "--jobs", 1, "--json")
    ours = statistics.median(measure(*command, "--seed", seed, statuses=(1,)).seconds for seed in range(1, 21))
    times: list[float] = []
    most = options.redex_seeds // 2 + 1
    # Once most seeds have run out of time, so has the median.
    while len(times) < options.redex_seeds and times.count(math.inf) < most:
        report = peer("redex-check", "--fork-fresh", "stores", "--seconds", options.redex_seconds, "--seed", len(times) + 1)
        times.append(report["seconds"] if report.get("violation") else math.inf)
    cut_short = statistics.median(times) == math.inf
    theirs = statistics.median(min(seconds, options.redex_seconds) for seconds in times)
    yield Line("first SC_fork violation, median", f"Redex {'over ' * cut_short}{duration(theirs)} ({len(times)} seeds) †",
               f"{duration(ours)} (20 seeds)", theirs / ours, at_least=1000, lower_bound=cut_short)


ROWS: list[Row] = [maude, twins, stateright, check, violation]
