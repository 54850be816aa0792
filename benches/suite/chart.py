"""The speed-ups as an SVG bar chart, one panel for each comparison."""

from collections.abc import Sequence
from html import escape
from math import ceil, isfinite

from .comparison import Comparison
from .markdown import MISSING, figure
from .model import Problem
from .results import Results

LABELS, PANEL, BARS, TOP, ROW, FOOT = 110, 290, 215, 100, 28, 62
INK, FAINT, GRID, FASTER, SLOWER = "#1f2328", "#59636e", "#d8dee4", "#2166ac", "#b2182b"


def text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(words)}</text>'


def panel(comparison: Comparison, speedups: Sequence[float], left: int, limit: int) -> list[str]:
    bottom = TOP + ROW * len(speedups)
    parts = [
        text(left, TOP - 32, comparison.our_title, 'font-weight="bold"'),
        text(left, TOP - 14, f"against {comparison.peer_title}", f'fill="{FAINT}" font-size="12"'),
    ]
    for tick in range(0, limit + 1, ceil(limit / 6)):
        x = left + BARS * tick / limit
        parts.append(f'<path d="M{x:.1f} {TOP}V{bottom}" stroke="{GRID}"/>')
        parts.append(text(x, bottom + 17, str(tick), f'fill="{FAINT}" text-anchor="middle"'))
    for row, speedup in enumerate(speedups):
        width, y = BARS * speedup / limit if isfinite(speedup) else 0, TOP + ROW * row
        colour = FASTER if speedup >= 1 else SLOWER
        parts.append(f'<path d="M{left} {y + 5}h{width:.1f}v{ROW - 10}H{left}z" fill="{colour}"/>')
        label = f"{figure(speedup)}×" if isfinite(speedup) else MISSING
        parts.append(text(left + max(width, BARS / limit) + 5, y + ROW / 2 + 4.5, label))
    parity = f"M{left + BARS / limit:.1f} {TOP}V{bottom}"
    return [*parts, f'<path d="{parity}" stroke="{INK}" stroke-dasharray="4 3"/>']


def draw(results: Results, comparisons: Sequence[Comparison], problems: Sequence[Problem]) -> str:
    speedups = [[each.speedup(results, problem) for problem in problems] for each in comparisons]
    limit = ceil(max([2, *(value for values in speedups for value in values if isfinite(value))]))
    width, height = LABELS + PANEL * len(comparisons), TOP + ROW * len(problems) + FOOT
    title = "How many times as fast as hypre: set-up plus solve"
    key = "Longer is better. The dashed line is hypre's speed."
    parts = [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
            f'height="{height}" font-family="sans-serif" font-size="13" fill="{INK}">'
        ),
        f"<title>{title}</title>",
        f'<rect width="{width}" height="{height}" fill="white"/>',
        text(LABELS, 32, title, 'font-size="18" font-weight="bold"'),
        text(LABELS, height - 16, key, f'fill="{FAINT}"'),
    ]
    for row, problem in enumerate(problems):
        y = TOP + ROW * (row + 0.5) + 4.5
        parts.append(text(LABELS - 10, y, problem.family, 'text-anchor="end"'))
    for column, comparison in enumerate(comparisons):
        parts += panel(comparison, speedups[column], LABELS + PANEL * column, limit)
    return "\n".join([*parts, "</svg>\n"])
