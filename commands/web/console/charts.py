"""The geometry of a line chart, in whole numbers. The template draws it as SVG."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ledger.times import Instant, day_of, format_day

WIDTH, HEIGHT = 1200, 240

_LEFT, _RIGHT, _TOP, _BOTTOM = 150, 1160, 10, 214
_MOST_STEPS, _MOST_DATES = 5, 6


class Chart(NamedTuple):
    """`lines` holds each line's SVG points; `levels` and `dates` each a coordinate and a label."""

    lines: dict[str, str]
    levels: list[tuple[int, str]]
    dates: list[tuple[int, str]]
    left: int = _LEFT
    right: int = _RIGHT
    size: tuple[int, int] = (WIDTH, HEIGHT)


def line_chart(times: Sequence[Instant], lines: Mapping[str, Sequence[int | None]]) -> Chart | None:
    """Times are spaced evenly, so that days without trading leave no gaps."""
    figures = [figure for line in lines.values() for figure in line if figure is not None]
    if len(times) < 2 or not figures:
        return None
    step = _round_step(max(figures) - min(figures))
    low, high = min(figures) // step * step, (max(figures) // step + 1) * step

    def x(index: int) -> int:
        return _LEFT + (_RIGHT - _LEFT) * index // (len(times) - 1)

    def y(figure: int) -> int:
        return _BOTTOM - (_BOTTOM - _TOP) * (figure - low) // (high - low)

    dated = range(len(times) - 1, -1, -len(times) // _MOST_DATES)
    return Chart(
        lines={
            name: " ".join(f"{x(index)},{y(it)}" for index, it in enumerate(line) if it is not None)
            for name, line in lines.items()
        },
        levels=[(y(level), f"{level:,}") for level in range(low, high + 1, step)],
        dates=[(x(index), format_day(day_of(times[index]))) for index in dated],
    )


def _round_step(spread: int) -> int:
    """The smallest of 1, 2, 5, 10, 20... that crosses the spread in a few steps."""
    power = 1
    while spread > 5 * power * _MOST_STEPS:
        power *= 10
    return next(step for step in (power, 2 * power, 5 * power) if spread <= step * _MOST_STEPS)
