"""The errors that show only against what the train was told to do: 01-14, and a step not made."""

from typing import Final

from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import Code
from orchestrator.rules.codes.evidence import Evidence
from orchestrator.rules.codes.raised import Raised
from orchestrator.rules.rule import MANUAL, OURS, SAUT, SUPERVISING, rule

REVERSED: Final = rule(
    "code.reversed_sensor",
    MANUAL,
    "Appendix Б",
    "bs_sn",
    "A healthy sensor that runs backwards under forward traction brings 01-14 within 5 s.",
    profiles=SUPERVISING,
)
NOT_MADE: Final = rule(
    "code.step_not_made",
    OURS,
    "Appendix Б",
    "bs_sn",
    "A step that is ordered and does not lower the equalising reservoir brings 08-12 within 5 s.",
    profiles=SAUT,
)
WITHIN_S: Final = 5
MOVING_KMH: Final = 3
MADE_MPA: Final = 0.01
DRAINED_MPA: Final = 0.15
DOUBT_FROM_S: Final = 1
"""No step can be missed sooner."""
_DPS: Final = ports.BS_DPS[0]
_BACKWARDS: Final = Code(_DPS, 14)
_STATE: Final = ports.register_of(_DPS, ports.DpsState)
_ORDERS: Final = [ports.register_of(address, ports.BkCommands) for address in ports.BK]


class WrongWay(Evidence):
    def start(self) -> None:
        super().start()
        self._raised = self.use(Raised)

    def on_cycle(self) -> None:
        tap = self.tap
        if not (tap.words_in.get(_STATE, 0) & 3 or self.may or self.scene.locomotive.cabs == 2):
            return
        cab, self.must = self._raised.cab, {}
        state, speed = tap.read(_DPS, ports.DpsState), tap.read(_DPS, ports.DpsSpeed)
        circuits = tap.read(ports.BK[cab - 1], ports.BkInputs)
        if not (state and speed and circuits and circuits.forward and speed.speed_kmh):
            return
        backwards = [flag != (cab == 2) for flag in state[:2]]
        if not any(backwards):
            self.may = set()
        elif circuits.controller:
            self.may = {_BACKWARDS}
            healthy = (backwards[0] and state.healthy_1) or (backwards[1] and state.healthy_2)
            pulling = tap.wrote(_DPS, ports.DpsTraction) == (True,) and _STATE in tap.fresh
            if healthy and pulling and speed.speed_kmh > MOVING_KMH and not state.slowing:
                self.must = {_BACKWARDS: (REVERSED, WITHIN_S)}


class StepNotMade(Evidence):
    """Once in doubt, the code may stand until a step is made or the train has stopped."""

    profiles = SUPERVISING

    def start(self) -> None:
        super().start()
        self._raised = self.use(Raised)
        self._from: tuple[float, list[float]] | None = None

    def on_cycle(self) -> None:
        tap = self.tap
        if not (any(map(tap.words_out.get, _ORDERS)) or self._from or self.may):
            return
        side, self.must = self._raised.cab - 1, {}
        order = tap.wrote(ports.BK[side], ports.BkCommands)
        if not (order and (order.brake or order.ept_brake)):
            self._from = None
            if tap.read(_DPS, ports.DpsSpeed) == (0,):
                self.may = set()
            return
        readings = self._readings(order, side)
        since_s, before = self._from or (tap.t_s, readings)
        if len(before) == len(readings):
            # A step counts from the highest reading since it was ordered.
            before = list(map(max, before, readings))
        self._from = since_s, before
        if len(before) != len(readings):
            self._from = None
        elif any(old - new >= MADE_MPA for old, new in zip(before, readings, strict=True)):
            self._from, self.may = (tap.t_s, readings), set()
        elif tap.t_s - since_s >= DOUBT_FROM_S:
            code, decoder = Code(ports.BK[side], 12), tap.heard(can.DksvState, 1)
            self.may = {code}
            heard = _ORDERS[side] in tap.fresh and decoder and decoder.epk_key
            if heard and order.brake and min(readings, default=0) > DRAINED_MPA:
                self.must = {code: (NOT_MADE, WITHIN_S - DOUBT_FROM_S)}

    def _readings(self, order: ports.BkCommands, side: int) -> list[float]:
        """Those that the order should lower."""
        if order.brake:
            addresses = ports.PU[side], ports.PU_SECOND_HALF[side]
            halves = [self.tap.read(address, ports.PuPressure, 1) for address in addresses]
            return [h.pressure_mpa for h in halves if h and h.pressure_mpa is not None]
        cylinder = self.tap.read(ports.DD_I[0], ports.DdCylinder, 1)
        return [-cylinder.pressure_mpa] if cylinder and cylinder.pressure_mpa is not None else []
