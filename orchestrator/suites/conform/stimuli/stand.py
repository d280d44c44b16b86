"""A script for the test stand, which keeps count of the time and the place."""

from math import ceil
from typing import Any, Final, Self

from orchestrator.suites.conform.case import Case, Keys, case

READY_S: Final = 12
DECODING_S: Final = 9
KMH_PER_S: Final = 10


def route(*sections: tuple[float, Keys] | float, **keys: Any) -> Keys:
    """Each section is its length, alone or with its other keys."""
    pairs = (each if isinstance(each, tuple) else (each, {}) for each in sections)
    return {"sections": [{"length_m": length_m, **own} for length_m, own in pairs], **keys}


class Stand:
    def __init__(self, code: str | None = None, **keys: Any) -> None:
        self._keys, self._t_s = keys, float(READY_S)
        self._steps: list[Keys] = [{"at_s": 0, "code": code}] if code else []
        self._at_m = self._kmh = 0.0

    def do(self, **step: Any) -> Self:
        self._steps.append({"at_s": round(self._t_s, 1), **step})
        return self

    def wait(self, seconds: float) -> Self:
        self._t_s += seconds
        self._at_m += self._kmh / 3.6 * seconds
        return self

    def speed(self, kmh: float, over_s: float | None = None, traction: bool = True) -> Self:
        """The controller goes on as the train moves off, and off once it stands."""
        over_s = over_s or max(2, ceil(abs(kmh - self._kmh) / KMH_PER_S))
        if traction and not self._kmh:
            self.do(traction=True)
        self.do(speed_kmh=kmh, over_s=over_s)
        self._kmh = (self._kmh + kmh) / 2
        self.wait(over_s)._kmh = kmh
        return self if kmh else self.do(traction=False).wait(3)

    def to(self, at_m: float) -> Self:
        return self.wait(round((at_m - self._at_m) / self._kmh * 3.6, 1))

    def run(self, metres: float) -> Self:
        return self.to(self._at_m + metres)

    def code(self, code: str) -> Self:
        return self.do(code=code).wait(DECODING_S)

    def press(self, *presses: str) -> Self:
        """One after another. `os+k20` holds two together."""
        for names in presses:
            self.do(press=names.split("+")).wait(2.5)
        return self

    def case(self, title: str) -> Case:
        return case(title, ceil(self._t_s + 3), *self._steps, **self._keys)
