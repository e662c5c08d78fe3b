"""The rows that set revcheck against itself: on more threads, and on more work."""
import statistics
import tempfile
from typing import Callable, Iterator

from .measure import Run, explorations, fastest, measure, require, revcheck, same
from .table import Line, Options, Row, duration


def loop(body: str) -> Callable[[int], str]:
    return lambda n: f"let x = ref 0 in let go = \\f. \\n. if n == 0 then unit else ({body}) in go go {n}"


def workers(n: int) -> str:
    forks = "".join(f"let r{i} = rfork (x := {i}) in\n" for i in range(n))
    return "let x = ref 0 in\n" + forks + "".join(f"rjoin r{i};\n" for i in range(n)) + "!x"


LONG_RUNS: list[tuple[str, int, Callable[[int], str]]] = [
    ("fork-join rounds", 100_000, loop("rjoin (rfork (x := n)); f f (n - 1)")),
    ("locations", 10_000, loop("let l = ref n in l := !l + 1; f f (n - 1)")),
    ("live revisions", 10_000, loop("let r = rfork (x := n) in f f (n - 1); rjoin r")),
    ("workers, each bound by `let`", 4_000, workers),
]


def threads(options: Options) -> Iterator[Line]:
    """two jobs against one, for check and explore"""
    command = (revcheck(), "check", "--seed", 1, "--cases", options.cases, "--json")
    checks = fastest(options.repeat, *((*command, "--jobs", jobs) for jobs in (1, 2)))
    searches = explorations(options.repeat, ("workers-7", 1), ("workers-7", 2))
    for work, fields, (one, two) in (
        (f"`check --cases {options.cases}`", ("programs", "states", "step_pairs", "oracles"), checks),
        ("`explore workers-7`", ("states", "finals", "steps"), searches),
    ):
        same(fields, one.report, two.report)
        yield Line(f"{work} on two threads", f"one thread {duration(one.seconds)}", duration(two.seconds),
                   one.seconds / two.seconds, at_least=1.4)


def growth(options: Options) -> Iterator[Line]:
    """explore's cost a state on workers-7 and twins-12"""
    small, large = explorations(options.repeat, ("workers-6", 1), ("workers-7", 1))
    for what, unit, costs in (("time", "ns", [run.seconds * 1e9 for run in (small, large)]),
                              ("memory", "bytes", [run.mib * 2**20 for run in (small, large)])):
        before, after = (cost / run.report["states"] for cost, run in zip(costs, (small, large)))
        yield Line(f"`explore workers-7` ({large.report['states']:,} states), {what} a state",
                   f"workers-6 {before:.0f} {unit}", f"{after:.0f} {unit}", after / before, at_most=1.5)
    small, large = explorations(options.repeat, ("twins-6", 1), ("twins-12", 1))
    before, after = (run.seconds * 1e9 / run.report["states"] for run in (small, large))
    yield Line(f"`explore twins-12` ({large.report['states']:,} states in {duration(large.seconds)}), time a state",
               f"twins-6 {before:.0f} ns", f"{after:.0f} ns", after / before)


def memory(options: Options) -> Iterator[Line]:
    """a campaign's memory against that of one a tenth as long"""
    counts = (options.cases // 2, options.cases * 5)
    runs = [measure(revcheck(), "check", "--seed", 1, "--cases", n, "--json", sampled=True) for n in counts]
    short, long = (statistics.median(run.samples[len(run.samples) * 3 // 4:]) for run in runs)
    short_peak, long_peak = (max(run.samples) for run in runs)
    yield Line(f"`check --cases {counts[1]}`, memory towards the end", f"a tenth {short:.0f} MiB (peak {short_peak:.0f})",
               f"{long:.0f} MiB (peak {long_peak:.0f})", long / short, at_most=1.5)


def run(options: Options) -> Iterator[Line]:
    """run's time a step against that of a run a tenth as long"""
    def timed(text: str) -> Run:
        with tempfile.NamedTemporaryFile("w", suffix=".rev") as file:
            print(text, file=file, flush=True)
            [result] = fastest(options.repeat, (revcheck(), "run", file.name, "--fuel", 100_000_000, "--json"))
        require(result.report["outcome"] == "finished", f"`{text}` did not finish")
        return result

    start_up = timed("unit").seconds
    for what, count, text in LONG_RUNS:
        runs = (timed(text(n)) for n in (count // 10, count))
        short, long = ((result.seconds - start_up) * 1e9 / result.report["steps"] for result in runs)
        require(short > 0, "the short run took no longer than start-up: the machine is too noisy")
        yield Line(f"`run`, {count:,} {what}, time a step", f"a tenth {short:.0f} ns", f"{long:.0f} ns",
                   long / short, at_most=2)


ROWS: list[Row] = [threads, growth, memory, run]
