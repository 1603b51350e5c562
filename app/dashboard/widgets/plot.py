"""Size against step, for several attempts at once."""

from collections.abc import Mapping, Sequence
from html import escape

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 440, 200, 52, 14, 12, 36


def size_plot(
    sizes: Mapping[str, Sequence[int]], colours: Mapping[str, str], run: str, step: int
) -> str:
    """SVG with a line for each run. A point picks `RUN STEP`."""
    last = max(1, *(len(line) - 1 for line in sizes.values()))
    top = max(1, *map(max, sizes.values()))

    def x(place: float) -> float:
        return round(_LEFT + place / last * (_WIDTH - _LEFT - _RIGHT), 1)

    def y(size: float) -> float:
        return round(_HEIGHT - _BOTTOM - size / top * (_HEIGHT - _TOP - _BOTTOM), 1)

    parts = [
        f'<text x="{x(last / 2)}" y="{_HEIGHT - 3}">step</text>'
        f'<text transform="translate(11 {y(top / 2)}) rotate(-90)">size</text>',
        *(f'<text x="{x(k)}" y="{y(0) + 16}">{k}</text>' for k in ticks(last, 10)),
        *(
            f'<path class="grid" d="M{x(0)} {y(size)}H{x(last)}"/>'
            f'<text class="size" x="{x(0) - 9}" y="{y(size) + 4}">{size}</text>'
            for size in ticks(top, 5)
        ),
    ]
    # Strategies often share their first steps, so the chosen line lies on top of wider ones.
    for name, colour in sorted(colours.items(), key=lambda pair: pair[0] == run):
        points = " ".join(f"{x(k)},{y(size)}" for k, size in enumerate(sizes[name]))
        style = "chosen" if name == run else ""
        parts.append(f'<polyline class="{style}" points="{points}" stroke="{colour}"/>')
        for k, size in enumerate(sizes[name]):
            radius = 7 if (name, k) == (run, step) else 4 if last <= 60 else 2
            parts.append(
                f'<circle cx="{x(k)}" cy="{y(size)}" r="{radius}" fill="{colour}" '
                f'data-pick="{escape(name)} {k}"><title>Step {k}: size {size}</title></circle>'
            )
    return (
        f'<svg class="plot" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="Size against step">{"".join(parts)}</svg>'
    )


def ticks(top: int, most: int) -> range:
    gaps = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
    return range(0, top + 1, next(gap for gap in gaps if top <= most * gap))
