"""The geometry of a line chart, in whole numbers. The template draws it as SVG."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ledger.times import Instant, day_of, format_day

Lines = Mapping[str, Sequence[int | None]]

_MOST_STEPS = 5


class Frame(NamedTuple):
    """The drawing's size, and the edges of the plot within it."""

    width: int
    left: int
    right: int
    most_labels: int
    height: int = 240
    top: int = 10
    bottom: int = 214


# A phone has its own frame, because the wide one's figures would be too small to read.
_FRAMES = {"desk": Frame(1200, 150, 1160, 7), "phone": Frame(400, 110, 365, 3)}


class Drawing(NamedTuple):
    """`lines` holds each line's SVG points; `levels` and `labels` each a coordinate and a text."""

    frame: Frame
    lines: dict[str, str]
    levels: list[tuple[int, str]]
    labels: list[tuple[int, str]]


def line_chart(times: Sequence[Instant], lines: Lines) -> dict[str, Drawing]:
    """Times are spaced evenly, so that days without trading leave no gaps."""
    return labelled_chart([format_day(day_of(at)) for at in times], lines)


def labelled_chart(labels: Sequence[str], lines: Lines) -> dict[str, Drawing]:
    """A drawing for each width of screen, or none if there is no line to draw."""
    figures = [figure for line in lines.values() for figure in line if figure is not None]
    if len(labels) < 2 or not figures:
        return {}
    step = _round_step(max(figures) - min(figures))
    levels = range(min(figures) // step * step, (max(figures) // step + 1) * step + 1, step)
    return {name: _drawing(frame, labels, lines, levels) for name, frame in _FRAMES.items()}


def _drawing(frame: Frame, labels: Sequence[str], lines: Lines, levels: range) -> Drawing:
    low, high, last = levels[0], levels[-1], len(labels) - 1

    def x(index: int) -> int:
        return frame.left + (frame.right - frame.left) * index // last

    def y(figure: int) -> int:
        return frame.bottom - (frame.bottom - frame.top) * (figure - low) // (high - low)

    labelled = range(last, -1, -last // (frame.most_labels - 1))
    return Drawing(
        frame,
        lines={
            name: " ".join(f"{x(index)},{y(it)}" for index, it in enumerate(line) if it is not None)
            for name, line in lines.items()
        },
        levels=[(y(level), f"{level:,}") for level in levels],
        labels=[(x(index), labels[index]) for index in labelled],
    )


def _round_step(spread: int) -> int:
    """The smallest of 1, 2, 5, 10, 20... that crosses the spread in a few steps."""
    power = 1
    while spread > 5 * power * _MOST_STEPS:
        power *= 10
    return next(step for step in (power, 2 * power, 5 * power) if spread <= step * _MOST_STEPS)
