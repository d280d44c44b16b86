"""Cross-checks of the two sensors, the choice between them, and the ports."""

from collections import deque
from typing import Final

from mypy_extensions import mypyc_attr

from blocks.bs_dps.sensor import Sensor
from bus.block import Inbox, Outbox, Setup
from bus.memory.images import Constants
from bus.rs485 import ports
from bus.slave import Slave
from bus.timebase import MS, SECOND, Persistence
from bus.wiring.wires import PULSE_WIRES

SILENT_NS: Final = 500 * MS
SILENT_BESIDE_KMH: Final = 3.0
SUDDEN_SILENCE_KMH: Final = 10.0
TRACTION_WITHOUT_PULSES_NS: Final = 76 * SECOND
HYSTERESIS_KMH: Final = 1.0
DISAGREEMENT_KMH: Final = 5.0
DISAGREEMENT_NS: Final = 64 * SECOND
RESTARTED_NS: Final = 3 * SECOND
FALLBACK_WHEEL_MM: Final = 1250


@mypyc_attr(allow_interpreted_subclasses=True)
class BsDps(Slave):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        constants = Constants.read(self.memory["eeprom"])
        wheels_mm = constants[:2] if constants else (FALLBACK_WHEEL_MM,) * 2
        self.sensors = Sensor(wheels_mm[0]), Sensor(wheels_mm[1])
        self.offer(ports.DpsWheel1(wheels_mm[0]))
        self.offer(ports.DpsWheel2(wheels_mm[1]))
        self._selected = 0
        self._distance_m = 0.0
        self._speeds: deque[tuple[int, float]] = deque(maxlen=6)
        self._silent_beside = Persistence(SILENT_NS), Persistence(SILENT_NS)
        self._pulling_in_silence = Persistence(TRACTION_WITHOUT_PULSES_NS)
        self._disagreeing = Persistence(DISAGREEMENT_NS)
        self._lamps: tuple[bool, ...] | None = None

    def work(self, inbox: Inbox, out: Outbox) -> None:
        now_ns, edges = inbox.now_ns, inbox.edges
        for sensor, (first, second) in zip(self.sensors, PULSE_WIRES, strict=True):
            sensor.measure(now_ns, edges.get(first), edges.get(second))
        self._light_lamps(out)
        if self.in_service:
            return
        written = self.written(ports.DpsTraction)
        traction = bool(written and written.traction)
        self.cross_check(now_ns, traction)
        self._selected = self.select(now_ns, traction)
        self._report(now_ns, out)

    def cross_check(self, now_ns: int, traction: bool) -> None:
        """Find sensors that are silent when they should not be."""
        one, two = self.sensors
        for sensor, other, timer in zip((one, two), (two, one), self._silent_beside, strict=True):
            if timer.held(not sensor.moved_m and other.speed_kmh > SILENT_BESIDE_KMH, now_ns):
                sensor.mark_faulty()
            quiet_ns = now_ns - sensor.last_edge_ns
            if sensor.last_speed_kmh > SUDDEN_SILENCE_KMH and quiet_ns >= SILENT_NS:
                sensor.mark_faulty()
        if self._pulling_in_silence.held(traction and not (one.moved_m or two.moved_m), now_ns):
            one.mark_faulty()
            two.mark_faulty()

    def select(self, now_ns: int, traction: bool) -> int:
        """The slower sensor under traction (a wheel may slip), else the faster (it may slide)."""
        chosen, other = self._selected, 1 - self._selected
        present, spare = self.sensors[chosen], self.sensors[other]
        lead_kmh = spare.speed_kmh - present.speed_kmh
        long_apart = self._disagreeing.held(abs(lead_kmh) > DISAGREEMENT_KMH, now_ns)
        if not present.moved_m and spare.speed_kmh > SILENT_BESIDE_KMH:
            return other
        if not spare.moved_m and present.speed_kmh > SILENT_BESIDE_KMH:
            return chosen
        if present.faulty != spare.faulty:
            return other if present.faulty else chosen
        if traction and not long_apart and not present.faulty and spare.moved_m:
            lead_kmh = -lead_kmh
        return other if lead_kmh > HYSTERESIS_KMH else chosen

    def _report(self, now_ns: int, out: Outbox) -> None:
        one, two = self.sensors
        sensor = self.sensors[self._selected]
        self._distance_m += sensor.moved_m
        out.odometer = int(self._distance_m * 10) & 0xF
        self._speeds.append((now_ns, sensor.speed_kmh))
        then_ns, then_kmh = self._speeds[0]
        change_ms2 = (sensor.speed_kmh - then_kmh) / 3.6 * SECOND / max(now_ns - then_ns, 1)
        steps = round(change_ms2 * 128)
        self.offer(ports.DpsSpeed(round(sensor.speed_kmh * 128) / 128))
        self.offer(
            ports.DpsState(
                one.backwards,
                two.backwards,
                not sensor.speed_kmh,
                self._selected,
                not one.faulty,
                not two.faulty,
                now_ns - self.setup.now_ns < RESTARTED_NS,
                abs(steps) / 128,
                steps < 0,
            )
        )

    def _light_lamps(self, out: Outbox) -> None:
        """Clause 1.4.8: a channel's fault is stored until staff reset it."""
        one, two = self.sensors
        reset = self.levels["dps_reset"]
        if self._lamps is not None and not (one.faulty or two.faulty or reset):
            return
        found = [sensor.faulty and bad for sensor in self.sensors for bad in sensor.bad_channels]
        stored = bytes(4) if reset else self.memory["stored_faults"]
        lamps = tuple(bool(old or new) for old, new in zip(stored, found, strict=True))
        if lamps != self._lamps:
            out.levels["dps_lamps"] = self._lamps = lamps
            self.store(out, "stored_faults", bytes(lamps))
