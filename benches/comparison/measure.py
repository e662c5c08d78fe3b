"""Builds commands, runs them and times them."""
import functools
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Iterable, Mapping, Optional, Sequence

BENCHES = Path(__file__).resolve().parent.parent
ROOT = BENCHES.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
LAST_RELEASE = "15232aa"

Report = Mapping[str, Any]


class Unmeasured(Exception):
    """A command failed, or did not do the work that it is being timed on."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise Unmeasured(message)


def same(fields: Iterable[str], ours: Report, theirs: Report) -> None:
    for field in fields:
        require(ours[field] == theirs[field], f"the two runs disagree on `{field}`: {ours[field]} and {theirs[field]}")


@dataclass
class Run:
    """What a command printed, and the time and memory of its whole process."""
    output: str
    log: str
    seconds: float
    mib: float
    samples: list[float]
    # The processor time of the process with its children, and of the process alone.
    processor: float
    own: float

    @functools.cached_property
    def report(self) -> Report:
        report: Report = json.loads(self.output)
        return report


def resident_mib(pid: int) -> list[float]:
    """A process's resident memory, sampled until its end."""
    samples = []
    while found := re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
        samples.append(int(found[1]) / 1024)
        time.sleep(0.01)
    return samples


def own_seconds(pid: int) -> float:
    """Waits for a process to end, and gives the processor time that it took without its children."""
    os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def measure(*words: object, statuses: Sequence[int] = (0,), sampled: bool = False,
            folder: Optional[Path] = None, variables: Optional[Mapping[str, str]] = None) -> Run:
    """Runs a command in `folder`, or else in an empty one."""
    command, environment = [str(word) for word in words], {**os.environ, **(variables or {})}
    with tempfile.TemporaryDirectory() as empty, tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        with subprocess.Popen(command, cwd=folder or empty, env=environment,
                              stdin=subprocess.DEVNULL, stdout=out, stderr=log) as child:
            try:
                samples = resident_mib(child.pid) if sampled else []
                own = own_seconds(child.pid)
                _, status, usage = os.wait4(child.pid, 0)
            except BaseException:
                child.terminate()
                raise
        seconds = time.perf_counter() - start
        out.seek(0)
        log.seek(0)
        run = Run(out.read().decode(errors="replace"), log.read().decode(errors="replace"),
                  seconds, usage.ru_maxrss / 1024, samples, usage.ru_utime + usage.ru_stime, own)
    status = os.waitstatus_to_exitcode(status)
    require(status in statuses, f"`{' '.join(command)}` ended with status {status}\n{run.log[-2000:]}")
    return run


def fastest(repeat: int, *commands: Sequence[object]) -> list[Run]:
    """Each command's fastest run. They take turns, so that a slow spell of the machine hits them alike."""
    rounds = [[measure(*command) for command in commands] for _ in range(repeat)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds)]


def cargo(package: Path, *words: object) -> None:
    command = ["cargo", *map(str, words)]
    require(subprocess.run(command, cwd=package, stdout=sys.stderr).returncode == 0, f"`{' '.join(command)}` failed")


@functools.cache
def built(package: Path, binary: str, target: Path = TARGET) -> Path:
    cargo(package, "build", "--release", "--locked", "--target-dir", target, "--bin", binary)
    return target / "release" / binary


def revcheck() -> Path:
    return built(ROOT, "revcheck")


@functools.cache
def last_source() -> Path:
    source = TARGET / "last-release"
    if not source.exists():
        TARGET.mkdir(parents=True, exist_ok=True)
        measure("git", "clone", "--quiet", "--no-checkout", ROOT, source)
    measure("git", "checkout", "--quiet", "--detach", LAST_RELEASE, folder=source)
    return source


def last_release() -> Path:
    return built(last_source(), "revcheck", last_source() / "target")


def program(name: str) -> Path:
    return BENCHES / "programs" / f"{name}.rev"


def explorations(repeat: int, *searches: tuple[str, int]) -> list[Run]:
    """The fastest run of each search, given as a program's name and a number of jobs."""
    runs = fastest(repeat, *((revcheck(), "explore", program(name), "--jobs", jobs, "--json") for name, jobs in searches))
    for (name, _), run in zip(searches, runs):
        require(run.report["complete"], f"{name} was not explored to its end")
    return runs
