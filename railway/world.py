"""The railway as one thing, stepped once a cycle and joined to the blocks by wires alone."""

from collections.abc import Callable
from operator import itemgetter
from random import Random
from typing import Final

from bus.can import messages as can
from bus.can.frame import Frame
from bus.signals import RailCode, Transmitter
from bus.timebase import CYCLE_NS, SECOND
from bus.wiring.harness import Harness
from bus.wiring.profiles import PROFILES
from bus.wiring.wires import PULSE_WIRES, RELAYS, SENSOR_V_PER_MPA, SENSOR_ZERO_V, in_cab
from railway.axle import Axle
from railway.brakes import Brakes
from railway.cab import Cab
from railway.epk import Epk
from railway.loops import Generators
from railway.motion import Motion
from railway.moving_block import MovingBlock
from railway.rail_code import Envelope
from railway.route import Route
from railway.settings import Locomotive, Train
from railway.track import Track

ALS_EN_NS: Final = SECOND // 2
PRESSURE_SWITCH_MPA: Final = 0.27
"""Below this in the brake pipe, the locomotive drops traction by itself."""


class World:
    def __init__(
        self,
        harness: Harness,
        locomotive: Locomotive,
        train: Train,
        route: Route | None,
        stream: Callable[[str], Random],
    ) -> None:
        passenger = train.is_passenger(locomotive)
        self.harness, self.locomotive, self.train = harness, locomotive, train
        self.profile = PROFILES[locomotive.profile]
        self.track = Track(route)
        self.moving_block = None
        if route and route.has_moving_block:
            self.moving_block = MovingBlock(self.track, route.train_ahead)
        self.span = self.track.span_at(0)
        self.motion = Motion(train, passenger)
        self.brakes = Brakes(train, passenger)
        self.epk = Epk(train.whistle_s)
        self.cab = Cab(harness, locomotive.cabs)
        self.generators = Generators(self.track)
        wheels = zip(locomotive.wheels_mm, PULSE_WIRES, strict=True)
        self.axles = [Axle(mm, wires, stream(wires[0]).random()) for mm, wires in wheels]
        self.radio_frames: list[Frame] = []
        """With no MPD-N, the radio station itself puts an alarm on CAN."""
        self.stand_code: RailCode | None = None
        self.traction_cut = self.service_brake = self.pulling = False
        self.shuts_off_at_whistle = False
        """The driver takes traction off while the EPK whistles."""
        self._commands = (False, False, False, False)
        self._envelope = Envelope(stream("rail_code").randrange(SECOND), self.track.carrier_hz)
        self._alarms = sorted(
            (
                (d.at_m + train.length_m, d.alarm, d.wagon)
                for d in (route.detectors if route else ())
            ),
            reverse=True,
        )
        self._pressures: tuple[float, ...] = ()
        self._readbacks = [
            (in_cab("relay_readback", cab), itemgetter(*(in_cab(name, cab) for name in RELAYS)))
            for cab in self.cab.fitted
        ]
        self.cab.set("cab_key", True)
        self.cab.set("controller", False)
        self.cab.set("dynamic_brake", False)
        self.set_reverser("forward")
        self.set_ept(locomotive.ept_on)
        self.set_switch(True)
        harness.drive("carrier_hz", self.track.carrier_hz)
        harness.drive("single_mode", locomotive.mode == "single")

    @property
    def standing(self) -> bool:
        return self.motion.speed_ms == 0

    @property
    def rail_code(self) -> RailCode:
        if self.stand_code is not None:
            return self.stand_code
        if self.span:
            return self.span.code
        return RailCode.NONE if self.track.spans else RailCode.GREEN

    def set_reverser(self, position: str) -> None:
        self.cab.set("forward", position == "forward")
        self.cab.set("reverse", position == "reverse")

    def set_switch(self, at_saut: bool) -> None:
        fixed = self.profile.fixed_switch_saut
        self.harness.drive("switch_saut", at_saut if fixed is None else fixed)

    def set_ept(self, on: bool) -> None:
        self.brakes.ept_on = on
        self.cab.set("ept", on)

    def advance(self, now_ns: int) -> None:
        """Move through the cycle that ends now, and send what the sensors picked up in it."""
        motion, brakes, controls = self.motion, self.brakes, self.cab.controls
        brakes.advance(*self._commands, self.epk.vented)
        cut = self.traction_cut or brakes.pipe_mpa < PRESSURE_SWITCH_MPA
        cut |= self.shuts_off_at_whistle and self.epk.whistling
        pull = (
            controls["forward"] - controls["reverse"] if controls["controller"] and not cut else 0
        )
        self.pulling = bool(pull)
        from_m, span = motion.position_m, self.span
        gradient = span.plan.gradient_permille if span else 0.0
        motion.advance(pull, brakes.share, controls["dynamic_brake"], gradient)
        if motion.position_m != from_m:
            self._roll(from_m, motion.position_m, now_ns)
        last = self.span or (self.track.spans[-1] if self.track.spans else None)
        transmitter = last.transmitter if last else Transmitter.TYPE_5
        edges = self._envelope.edges(now_ns - CYCLE_NS, now_ns, self.rail_code, transmitter)
        if edges:
            self.harness.pulse(self.cab.wire["coil"], edges)
        if self.moving_block and now_ns % ALS_EN_NS == 0 and self.stand_code is None:
            telegrams = self.moving_block.telegrams(self.span)
            self.harness.pulse(self.cab.wire["als_en"], [(now_ns, bits) for bits in telegrams])

    def _roll(self, from_m: float, to_m: float, now_ns: int) -> None:
        # Seen from the second cab, the axles turn the other way.
        moved_m = to_m - from_m if self.cab.number == 1 else from_m - to_m
        for axle in self.axles:
            creep = axle.slip if self.pulling else -axle.slide if self.brakes.share else 0.0
            axle.turn(moved_m * (1 + creep), now_ns, self.harness)
        if not self.track.spans:
            return
        if not (self.span and self.span.start_m <= to_m < self.span.end_m):
            self.span = self.track.span_at(to_m)
        if heard := self.generators.field(self.span, from_m, to_m, now_ns):
            self.harness.pulse(self.cab.wire["antenna"], heard)
        while self._alarms and self._alarms[-1][0] <= to_m:
            _, alarm, wagon = self._alarms.pop()
            if alarm and "mpd_n" in self.profile.kinds:
                self.harness.pulse("radio", [(now_ns, "hot_box", {"alarm": alarm, "wagon": wagon})])
            elif alarm and self.profile.supervises:
                self.radio_frames.append(can.encode(can.HotBox(alarm, wagon)))

    def present(self, now_ns: int) -> None:
        """Set the level wires, just before the blocks wake."""
        harness, brakes, cab = self.harness, self.brakes, self.cab
        if cab.pressing:
            cab.work_buttons(now_ns)
        if cab.controls.get("epk_key") != self.epk.key_on:
            cab.set("epk_key", self.epk.key_on)
        harness.drive("main_reservoir", round(brakes.main_reservoir_mpa, 3))
        pressures = brakes.equalising_mpa, brakes.pipe_mpa, brakes.share
        if pressures != self._pressures:
            self._pressures = pressures
            harness.drive("brake_pipe", round(brakes.pipe_mpa, 3))
            harness.drive("cylinder", round(brakes.cylinder_mpa, 3))
            volts = SENSOR_ZERO_V + SENSOR_V_PER_MPA * round(brakes.equalising_mpa, 4)
            for number in cab.fitted:
                harness.drive(in_cab("equalising_a", number), volts)
                harness.drive(in_cab("equalising_b", number), volts)
        for wire, contacts in self._readbacks:
            harness.drive(wire, contacts(harness.levels))

    def obey(self, now_ns: int) -> None:
        """Take SAUT's outputs, just after the blocks wake. The switch at АЛС bypasses them."""
        outputs = self.cab.read_outputs(self.harness.levels)
        traction, release, hold, ept_lap, ept_brake, feed, contact, switch_saut = outputs
        self.epk.advance(feed and (contact or not switch_saut), self.standing, now_ns)
        if switch_saut and self.profile.service_brake and not self.epk.starting:
            self.traction_cut = not traction
            self._commands = (not release, not hold, ept_lap, ept_brake)
            pneumatic = not (release and hold) and not self.brakes.attachment_dead
            self.service_brake = pneumatic or ept_lap or ept_brake
        else:
            self.traction_cut = self.service_brake = False
            self._commands = (False, False, False, False)
