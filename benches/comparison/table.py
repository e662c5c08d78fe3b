"""The lines of the table, and the options that every measurement takes."""
from dataclasses import dataclass
from typing import Callable, Iterator, Optional


@dataclass(frozen=True)
class Options:
    repeat: int
    cases: int
    fuzz_seconds: int
    redex_seeds: int
    redex_seconds: int


@dataclass
class Line:
    work: str
    against: str
    ours: str
    ratio: float
    # A ratio beyond one of these bounds is a regression. They leave room for other machines and for noise.
    at_least: Optional[float] = None
    at_most: Optional[float] = None
    lower_bound: bool = False

    def met(self) -> bool:
        return (self.at_least or 0) <= self.ratio <= (self.at_most or float("inf"))

    def __str__(self) -> str:
        ratio = f"{self.ratio:,.0f}×" if self.ratio >= 20 else f"{self.ratio:.2f}×"
        bound = f"≥ {self.at_least:,}×" if self.at_least else f"≤ {self.at_most}×" if self.at_most else ""
        verdict = "" if self.met() else " **regression**"
        return f"| {self.work} | {self.against} | {self.ours} | {'over ' * self.lower_bound}{ratio}{verdict} | {bound} |"


# A row measures one kind of work, and may give several lines.
Row = Callable[[Options], Iterator[Line]]


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"
