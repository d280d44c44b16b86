"""A BS-DPS written against sautk's public interface alone. From this folder:

    sautk conform bs_dps --replace bs_dps=my_dps:MyDps
    sautk run one-dps-failed --replace bs_dps=my_dps:MyDps

It is simpler than sautk's own: it reports no acceleration, and does not notice sensors that are
both dead before the train moves off.
"""

import math
import struct

from sautk import Inbox, LineBlock, Outbox, Setup

SECOND = 1_000_000_000
EDGES_PER_TURN = 84
STANDSTILL_NS = 3 * SECOND // 2
SILENT_NS = SECOND // 2
DISTRUST_NS = 64 * SECOND


class Sensor:
    """Two channels of pulses in quadrature."""

    def __init__(self, number: int, wheel_mm: int, now_ns: int) -> None:
        self.wires = f"dps_{number}_1", f"dps_{number}_2"
        self.edge_m = math.pi * wheel_mm / 1000 / EDGES_PER_TURN
        self.edge_ns = [now_ns - STANDSTILL_NS] * 2
        self.level = [False, False]
        self.distrust_until_ns = [0, 0]
        self.surplus = 0  # Channel 1's edges less channel 2's.
        self.pulse_kmh = self.speed_kmh = self.moved_m = 0.0
        self.quiet_ns = 0
        self.backwards = False

    def measure(self, inbox: Inbox) -> None:
        counts = [0, 0]
        for channel, wire in enumerate(self.wires):
            for first_ns, last_ns, count, level in inbox.edges.get(wire, ()):
                since_ns = last_ns - self.edge_ns[channel]
                period_ns = (last_ns - first_ns) / (count - 1) if count > 1 else since_ns
                self.pulse_kmh = self.edge_m / max(period_ns, 1) * SECOND * 3.6
                self.edge_ns[channel], self.level[channel] = last_ns, level
                counts[channel] += count
        self.quiet_ns = inbox.now_ns - max(self.edge_ns)
        self.speed_kmh = self.pulse_kmh if self.quiet_ns < STANDSTILL_NS else 0.0
        self.surplus += counts[0] - counts[1]
        if abs(self.surplus) > 3:
            self.distrust(inbox.now_ns, 1 if self.surplus > 0 else 0)
            self.surplus = 0
        self.moved_m = self.edge_m * (sum(counts) / 2 if self.healthy(inbox) else max(counts))
        if any(counts) and abs(self.edge_ns[0] - self.edge_ns[1]) < STANDSTILL_NS:
            # Going forward, channel 2 follows channel 1, so its edge makes their levels equal.
            second_was_last = self.edge_ns[1] > self.edge_ns[0]
            if self.healthy(inbox) and abs(self.surplus) <= 1:
                self.backwards = second_was_last != (self.level[0] == self.level[1])

    def distrust(self, now_ns: int, *channels: int) -> None:
        for channel in channels:
            self.distrust_until_ns[channel] = now_ns + DISTRUST_NS

    def healthy(self, inbox: Inbox) -> bool:
        return inbox.now_ns >= max(self.distrust_until_ns)


class MyDps(LineBlock):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        wheels_mm = struct.unpack_from(">HH", self.memory["eeprom"])
        self.sensors = [Sensor(n, mm, setup.now_ns) for n, mm in enumerate(wheels_mm, start=1)]
        self.set_port("DPS_WHEEL_1", diameter_mm=wheels_mm[0])
        self.set_port("DPS_WHEEL_2", diameter_mm=wheels_mm[1])
        self.distance_m = 0.0

    def work(self, inbox: Inbox, out: Outbox) -> None:
        one, two = self.sensors
        one.measure(inbox)
        two.measure(inbox)
        for sensor, other in ((one, two), (two, one)):
            if sensor.quiet_ns >= SILENT_NS and (sensor.pulse_kmh > 10 or other.speed_kmh > 3):
                sensor.distrust(inbox.now_ns, 0, 1)
        chosen = self.choose(inbox)
        self.distance_m += chosen.moved_m
        out.odometer = int(self.distance_m * 10) % 16
        self.set_port("DPS_SPEED", speed_kmh=chosen.speed_kmh)
        self.set_port(
            "DPS_STATE",
            backwards_1=one.backwards,
            backwards_2=two.backwards,
            standstill=not chosen.speed_kmh,
            selected=chosen is two,
            healthy_1=one.healthy(inbox),
            healthy_2=two.healthy(inbox),
            restarted=inbox.now_ns - self.setup.now_ns < 3 * SECOND,
        )
        self.light_lamps(inbox, out)

    def choose(self, inbox: Inbox) -> Sensor:
        """Of the sensors that can be trusted: the slower under traction, else the faster."""
        fit = [sensor for sensor in self.sensors if sensor.healthy(inbox)] or self.sensors
        fit = [sensor for sensor in fit if sensor.quiet_ns < SILENT_NS // 5] or fit
        written = self.get_port("DPS_TRACTION")
        pick = min if written and written["traction"] else max
        return pick(fit, key=lambda sensor: sensor.speed_kmh)

    def light_lamps(self, inbox: Inbox, out: Outbox) -> None:
        """A channel's fault is kept in memory, through power cuts, until staff reset it."""
        found = [inbox.now_ns < ns for sensor in self.sensors for ns in sensor.distrust_until_ns]
        stored = bytes(4) if self.levels["dps_reset"] else self.memory["stored_faults"]
        lamps = [bool(old or new) for old, new in zip(stored, found, strict=True)]
        out.levels["dps_lamps"] = lamps
        if bytes(lamps) != self.memory["stored_faults"]:
            self.store(out, "stored_faults", bytes(lamps))
