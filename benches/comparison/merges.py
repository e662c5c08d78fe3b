"""The rows on `laws`: histories a second against the last release, and revcheck's own share of a run."""
import json
import tempfile
from pathlib import Path
from typing import Iterator

from .measure import BENCHES, ROOT, TARGET, Run, fastest, last_release, last_source, measure, require, revcheck
from .table import Line, Options, Row

# The two releases run different histories, so the bound is looser than for `check`.
AS_FAST = 0.9
HISTORIES = 3_000


def faster(work: str, then: Run, now: Run) -> Line:
    before, after = (run.report["histories"] / run.processor for run in (then, now))
    return Line(f"`laws` on {work}, histories a second", f"last release {before:,.0f}", f"{after:,.0f}", after / before, at_least=AS_FAST)


def linked(source: Path, target: Path, binary: Path) -> Path:
    """in_process.rs, built against the release build of the library in `source`."""
    build = measure("cargo", "build", "--release", "--locked", "--lib", "--target-dir", target, "--message-format", "json", folder=source)
    artifacts = [json.loads(line) for line in build.output.splitlines()]
    libraries = [it["filenames"][0] for it in artifacts if "filenames" in it and it["target"]["name"] == "revcheck"]
    require(libraries, "cargo built no library")
    folders = [word for it in artifacts for path in it.get("linked_paths", ()) for word in ("-L", path)]
    measure("rustc", "--edition", 2024, "-C", "opt-level=3", "-C", "lto=fat", "-C", "codegen-units=1", "-o", binary, *folders,
            "-L", target / "release" / "deps", "--extern", f"revcheck={libraries[0]}", BENCHES / "comparison" / "in_process.rs")
    return binary


def rust(options: Options) -> Iterator[Line]:
    """laws on Rust types in process, against the last release"""
    with tempfile.TemporaryDirectory() as folder:
        binaries = [linked(last_source(), last_source() / "target", Path(folder, "then")), linked(ROOT, TARGET, Path(folder, "now"))]
        for name in ("merged counter", "replicated counter", "merged map"):
            yield faster(f"a {name} in Rust", *fastest(options.repeat, *((binary, name) for binary in binaries)))


def yjs(source: Path) -> tuple[object, ...]:
    measure("npm", "ci", folder=source / "adapters" / "yjs")
    return ("--seed", 1, "--cases", HISTORIES, "--jobs", 1, "--json", "--", "node", source / "adapters" / "yjs" / "adapter.mjs")


def adapter(options: Options) -> Iterator[Line]:
    """laws through the adapter for Yjs: against the last release, and with every feature"""
    old = yjs(last_source())
    yield faster("the last release's adapter for Yjs", *fastest(1, *((binary, "laws", *old) for binary in (last_release(), revcheck()))))
    run = measure(revcheck(), "laws", *yjs(ROOT), statuses=(0, 1))
    yield Line("`laws` on Yjs with every feature, revcheck's own time", f"with Node.js {run.processor:.1f} s", f"{run.own:.1f} s",
               run.own / run.processor, at_most=0.33)


ROWS: list[Row] = [rust, adapter]
