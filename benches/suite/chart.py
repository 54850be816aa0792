"""The speed-ups as SVG bar charts."""

from collections.abc import Sequence
from html import escape
from math import ceil, floor, isfinite, log2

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


def page(width: int, height: int, title: str, key: str) -> list[str]:
    return [
        (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" '
            f'height="{height}" font-family="sans-serif" font-size="13" fill="{INK}">'
        ),
        f"<title>{title}</title>",
        f'<rect width="{width}" height="{height}" fill="white"/>',
        text(LABELS, 32, title, 'font-size="18" font-weight="bold"'),
        text(LABELS, height - 16, key, f'fill="{FAINT}"'),
    ]


def draw_ratios(bars: Sequence[tuple[str, float, str]]) -> str:
    """Each bar has a name, a speed-up and a note. They grow from parity on a logarithmic scale."""
    top, row_height, left, span = 56, 22, LABELS + 60, 440
    powers = [log2(speedup) for _, speedup, _ in bars]
    low, high = floor(min([-1, *powers])), ceil(max([1, *powers]))
    bottom = top + row_height * len(bars)

    def place(power: float) -> float:
        return left + span * (power - low) / (high - low)

    title = "How many times as fast as the best peer, with no options"
    key = "Set-up plus solve on two cores. Right of the dashed line, Harrow is ahead."
    parts = page(left + span + 190, bottom + FOOT, title, key)
    for power in range(low, high + 1):
        label = f"{2**power}" if power >= 0 else f"1/{2**-power}"
        parts.append(f'<path d="M{place(power):.1f} {top}V{bottom}" stroke="{GRID}"/>')
        parts.append(text(place(power), bottom + 17, label, f'fill="{FAINT}" text-anchor="middle"'))
    for row, (name, speedup, note) in enumerate(sorted(bars, key=lambda bar: -bar[1])):
        y, end = top + row_height * row, place(log2(speedup))
        colour, shift, anchor = (FASTER, 5, "start") if speedup >= 1 else (SLOWER, -5, "end")
        bar = f"M{place(0):.1f} {y + 4}H{end:.1f}v{row_height - 8}H{place(0):.1f}z"
        parts += [
            f'<path d="{bar}" fill="{colour}"/>',
            text(LABELS - 10, y + 15.5, name, 'text-anchor="end"'),
            text(end + shift, y + 15.5, f"{speedup:.2f}×", f'text-anchor="{anchor}"'),
            text(left + span + 60, y + 15.5, note, f'fill="{FAINT}"'),
        ]
    parity = f'<path d="M{place(0):.1f} {top}V{bottom}" stroke="{INK}" stroke-dasharray="4 3"/>'
    return "\n".join([*parts, parity, "</svg>\n"])


def draw(results: Results, comparisons: Sequence[Comparison], problems: Sequence[Problem]) -> str:
    speedups = [[each.speedup(results, problem) for problem in problems] for each in comparisons]
    limit = ceil(max([2, *(value for values in speedups for value in values if isfinite(value))]))
    width, height = LABELS + PANEL * len(comparisons), TOP + ROW * len(problems) + FOOT
    title = "How many times as fast as hypre: set-up plus solve"
    parts = page(width, height, title, "Longer is better. The dashed line is hypre's speed.")
    for row, problem in enumerate(problems):
        y = TOP + ROW * (row + 0.5) + 4.5
        parts.append(text(LABELS - 10, y, problem.family, 'text-anchor="end"'))
    for column, comparison in enumerate(comparisons):
        parts += panel(comparison, speedups[column], LABELS + PANEL * column, limit)
    return "\n".join([*parts, "</svg>\n"])
