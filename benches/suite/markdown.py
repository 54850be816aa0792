"""Numbers and tables as the manual shows them. A missing figure is NaN, and shows as a dash."""

from collections.abc import Iterable, Sequence
from math import floor, isfinite, log10, nan

MISSING = "–"


def whole(value: float) -> str:
    return f"{value:,.0f}" if isfinite(value) else MISSING


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    if not isfinite(value) or value <= 0:
        return whole(value)
    return f"{value:,.{max(0, 2 - floor(log10(value)))}f}"


def ratio(value: float) -> str:
    return f"{value:.2f}" if isfinite(value) else MISSING


def quotient(top: float, bottom: float) -> float:
    return top / bottom if bottom else nan


def at_least(value: float, target: float) -> str:
    return _judged(value, value >= target, f"≥ {target:g}")


def at_most(value: float, target: float) -> str:
    return _judged(value, value <= target, f"≤ {target:g}")


def _judged(value: float, is_met: bool, target: str) -> str:
    verdict = "met" if is_met else "**missed**"
    return f"{ratio(value)} ({target}: {verdict})" if isfinite(value) else MISSING


def table(header: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 1) -> str:
    """The first `labels` columns are text, and the rest are aligned as numbers."""
    rule = ["---"] * labels + ["---:"] * (len(header) - labels)
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
