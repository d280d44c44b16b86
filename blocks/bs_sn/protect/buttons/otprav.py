"""ОТПРАВ, "depart" (1.2.9, 1.2.4.6): leaving a track that has no rail code."""

from typing import Final

from blocks.bs_sn.locate.sections import Section
from blocks.bs_sn.protect.buttons.allowance import Allowance, Press
from blocks.bs_sn.sense.sensed import Sensed
from bus.signals import Aspect

SPEED_KMH: Final = 50
LENGTH_M: Final = 600
EXIT_SIGNAL_WITHIN_M: Final = 560


class Departing(Allowance):
    def outlasts_generator(self, s: Sensed, section: Section) -> bool:
        return False


def otprav(press: Press) -> Allowance | None:
    s, section = press.moment.sensed, press.moment.place.present
    if s.aspect is not Aspect.WHITE:
        return None
    if section is None or section.coded or not section.in_station:
        return Departing(press.moment, SPEED_KMH, LENGTH_M)
    if section.end_m - s.position_m > EXIT_SIGNAL_WITHIN_M:
        return None
    turnout_kmh = section.turnout_kmh if section.side_route is not False else 0
    if not section.number:
        # A loop alone gives the station's limit, which on an open route is no turnout's.
        turnout_kmh = min(turnout_kmh, SPEED_KMH)
    return Departing(press.moment, turnout_kmh or SPEED_KMH, LENGTH_M)
