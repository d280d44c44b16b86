"""Vp without section data (1.2.8), from above and from below."""

from typing import Final

from bus.signals import Aspect
from orchestrator.rules.manual.knowledge.allowances import Allowances
from orchestrator.rules.manual.knowledge.ceiling import _Ceiling
from orchestrator.rules.manual.knowledge.falls import Falls
from orchestrator.rules.manual.knowledge.heard import bs_sn_rule
from orchestrator.rules.rule import MANUAL

NO_DATA: Final = {
    name: bs_sn_rule(f"no_data.{name}", MANUAL, "1.2.8", sentence)
    for name, sentence in {
        "yellow": "Without section data, yellow makes Vp fall to Vkzh at the service rate.",
        "red_yellow": (
            "Without section data, yellow to red-yellow makes Vp fall to 0 from the greater of V"
            " and Vkzh."
        ),
        "white_red_yellow": (
            "Without section data, white to red-yellow makes Vp fall to 0 from 50 km/h, or from"
            " V + 5 above that."
        ),
        "red": "Red-yellow to red makes Vp fall to 0 from 20 km/h, or from V + 5 above that.",
        "white": (
            "Without section data, green to white makes Vp fall to 50 km/h, and after 600 m to 0."
        ),
        "start": "Switched on under red-yellow, red or white, SAUT gives Vp = 0 until a button.",
    }.items()
}
"""The rules of `needless` judge them from below."""
FAILED_GENERATOR: Final = bs_sn_rule(
    "no_data.failed_generator",
    MANUAL,
    "1.2.8",
    "After a failed generator, a restrictive change of aspect makes Vp fall as without data.",
)
NOTICE_M: Final = 200
"""BS-SN may run this far before it gives a generator up (ours)."""


class WithoutData(_Ceiling):
    def start(self) -> None:
        super().start()
        self._falls, self._allowances = self.use(Falls), self.use(Allowances)

    def look(self) -> None:
        programme, place, aspect = self._falls.programme, self.place, self.heard.aspect
        if programme is None or self._allowances.now:
            return
        # A button's end may leave the train above the programme, as a late restriction does.
        pressed_s = self._allowances.pressed_s
        key = pressed_s if pressed_s > self.heard.aspect_s else None
        if programme.name == "yellow" and self.heard.aspect_before == Aspect.DARK:
            # So may a restart at speed.
            key = max(pressed_s, self.heard.aspect_s)
        if place.virgin or (aspect == Aspect.RED and programme.name == "red"):
            self.cap(NO_DATA[programme.name], self.curves.programme_highest(programme) + 1, key)
        elif self._has_given_up() and place.entered_s < self.heard.aspect_s:
            later = [fall._replace(at_m=fall.at_m + NOTICE_M) for fall in programme.falls]
            if programme.name == "yellow" and self.heard.aspect_before == Aspect.WHITE:
                # Until the generator is given up, yellow may have raised Vp by the database.
                later = [fall._replace(from_kmh=self.train.maximum_kmh) for fall in later]
            highest_kmh = max(map(self.curves.fall_highest, later))
            self.cap(FAILED_GENERATOR, highest_kmh + 1, self.heard.aspect_s)

    def _has_given_up(self) -> bool:
        return self.place.missed and self.odometer.at_m > self.place.missed_m + NOTICE_M
