"""The stopping study's plot, as SVG: a column for each brake coefficient, speeds left to right."""

Point = tuple[float, int, float, bool]
"""Coefficient, speed, metres past the target, and whether the EPK dropped."""

WIDTH, HEIGHT, LEFT, TOP, BOTTOM = 860, 420, 64, 36, 56
LOWEST_M, HIGHEST_M = -125, 100


def _y(place_m: float) -> float:
    share = (HIGHEST_M - min(max(place_m, LOWEST_M), HIGHEST_M)) / (HIGHEST_M - LOWEST_M)
    return round(TOP + share * (HEIGHT - TOP - BOTTOM), 1)


def _text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{words}</text>'


def _rule(place_m: float, colour: str) -> str:
    return f'<path d="M{LEFT} {_y(place_m)}H{WIDTH - 10}" stroke="{colour}"/>'


def draw(points: list[Point], window_m: tuple[int, int], signal_m: int) -> str:
    coefficients = sorted({point[0] for point in points})
    speeds = sorted({point[1] for point in points})
    column = (WIDTH - LEFT - 10) / len(coefficients)
    top, height = _y(window_m[1]), round(_y(window_m[0]) - _y(window_m[1]), 1)
    caption = f"True brake coefficient; within each, {speeds[0]} to {speeds[-1]} km/h left to right"
    parts = [
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="white"/>',
        f'<path d="M{LEFT} {top}H{WIDTH - 10}v{height}H{LEFT}z" fill="#e3f3e6"/>',
        _rule(0, "#555"),
        _rule(signal_m, "#c62828"),
        _text(WIDTH - 14, _y(signal_m) - 5, "red signal", "end"),
        _text(WIDTH - 14, _y(0) - 3, "target point", "end"),
        _text(LEFT, 20, "Metres past the target point. Orange: the EPK dropped", "start"),
        _text(WIDTH / 2, HEIGHT - 10, caption),
        *(_text(LEFT - 8, _y(m) + 4, f"{m:+d}", "end") for m in range(-100, HIGHEST_M + 1, 50)),
    ]
    for number, coefficient in enumerate(coefficients):
        parts.append(_text(LEFT + (number + 0.5) * column, HEIGHT - BOTTOM + 20, f"{coefficient}"))
    dots = {}
    for coefficient, speed_kmh, place_m, dropped in points:
        across = 0.2 + 0.6 * speeds.index(speed_kmh) / max(len(speeds) - 1, 1)
        x = LEFT + (coefficients.index(coefficient) + across) * column
        fill = "#ef6c00" if dropped else "#1565c0"
        dots[f'<circle cx="{x:.0f}" cy="{_y(place_m):.0f}" r="3" fill="{fill}" opacity=".6"/>'] = 1
    size = f'viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13"'
    return "\n".join(
        [f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, *dots, "</svg>\n"]
    )
