"""A BS-DPS written against sautk's public interface alone. From this folder:

sautk conform bs_dps --replace bs_dps=my_dps:MyDps
sautk run one-dps-failed --replace bs_dps=my_dps:MyDps
"""

import math
import struct

from sautk import Inbox, LineBlock, Outbox, Setup

SECOND = 1_000_000_000
EDGES_PER_TURN = 84
STANDSTILL_NS = 3 * SECOND // 2
SILENT_NS = SECOND // 2
DISTRUST_NS = APART_NS = 64 * SECOND
NO_PULSES_NS = 76 * SECOND
TOGETHER_NS = 20_000


class Sensor:
    """Two channels of pulses in quadrature."""

    def __init__(self, number: int, wheel_mm: int, now_ns: int) -> None:
        self.wires = f"dps_{number}_1", f"dps_{number}_2"
        self.edge_m = math.pi * wheel_mm / 1000 / EDGES_PER_TURN
        self.edge_ns = [now_ns - STANDSTILL_NS] * 2
        self.level = [False, False]
        self.distrust_until_ns = [0, 0]
        self.surplus = 0  # Channel 1's edges since channel 2's last; negative the other way round.
        self.pulse_kmh = self.speed_kmh = self.moved_m = 0.0
        self.quiet_ns = 0
        self.backwards = False

    def measure(self, inbox: Inbox) -> None:
        counts = [0, 0]
        for channel, wire in enumerate(self.wires):
            for first_ns, last_ns, count, level in inbox.edges.get(wire, ()):
                since_ns = last_ns - self.edge_ns[channel]
                period_ns = (last_ns - first_ns) / (count - 1) if count > 1 else since_ns
                timed = 0 < period_ns < STANDSTILL_NS
                self.pulse_kmh = self.edge_m / period_ns * SECOND * 3.6 if timed else 0.0
                self.edge_ns[channel], self.level[channel] = last_ns, level
                counts[channel] += count
        self.quiet_ns = inbox.now_ns - max(self.edge_ns)
        # A wheel that has given no edge for so long cannot be turning any faster than this.
        most_kmh = self.edge_m / max(self.quiet_ns, 1) * SECOND * 3.6
        self.speed_kmh = min(self.pulse_kmh, most_kmh) if self.quiet_ns < STANDSTILL_NS else 0.0
        lead = counts[0] - counts[1]
        self.surplus = 0 if all(counts) else lead + self.surplus * (self.surplus * lead >= 0)
        if abs(self.surplus) > 3:
            self.distrust(inbox.now_ns, 1 if self.surplus > 0 else 0)
        self.moved_m = self.edge_m * sum(counts) / (1 if abs(self.surplus) > 1 else 2)
        apart_ns = abs(self.edge_ns[0] - self.edge_ns[1])
        if all(counts) and apart_ns < TOGETHER_NS:
            self.distrust(inbox.now_ns, 0, 1)
        elif any(counts) and apart_ns < STANDSTILL_NS and abs(counts[0] - counts[1]) <= 1:
            # Going forward, channel 2 follows channel 1, so its edge makes their levels equal.
            second_was_last = self.edge_ns[1] > self.edge_ns[0]
            self.backwards = second_was_last != (self.level[0] == self.level[1])

    def distrust(self, now_ns: int, *channels: int) -> None:
        for channel in channels:
            self.distrust_until_ns[channel] = now_ns + DISTRUST_NS

    def healthy(self, inbox: Inbox) -> bool:
        return inbox.now_ns >= max(self.distrust_until_ns)


def read_wheels(eeprom: bytes) -> tuple[int, ...]:
    """From the maker's rows, which start with 06 00, or from sautk's own."""
    if not eeprom.startswith(b"\x06\x00"):
        return struct.unpack_from(">HH", eeprom)
    return tuple(10 * eeprom[2] + (0x80 - b if b & 0x80 else b) for b in eeprom[12:14])


class MyDps(LineBlock):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        wheels_mm = read_wheels(self.memory["eeprom"])
        self.sensors = [Sensor(n, mm, setup.now_ns) for n, mm in enumerate(wheels_mm, start=1)]
        self.set_port("DPS_WHEEL_1", diameter_mm=wheels_mm[0])
        self.set_port("DPS_WHEEL_2", diameter_mm=wheels_mm[1])
        self.distance_m = self.speed_kmh = self.acceleration_ms2 = 0.0
        self.coasted_ns = self.agreed_ns = setup.now_ns

    def work(self, inbox: Inbox, out: Outbox) -> None:
        one, two = self.sensors
        one.measure(inbox)
        two.measure(inbox)
        written = self.get_port("DPS_TRACTION")
        traction = bool(written and written["traction"])
        if not traction or one.moved_m or two.moved_m:
            self.coasted_ns = inbox.now_ns
        for sensor, other in ((one, two), (two, one)):
            should_turn = sensor.pulse_kmh > 10 or other.speed_kmh > 3
            should_turn |= inbox.now_ns - self.coasted_ns >= NO_PULSES_NS
            if sensor.quiet_ns >= SILENT_NS and should_turn:
                sensor.distrust(inbox.now_ns, 0, 1)
        chosen = self.choose(inbox, traction)
        change_ms2 = (chosen.speed_kmh - self.speed_kmh) / 3.6 / 0.1
        self.acceleration_ms2 += (change_ms2 - self.acceleration_ms2) / 5
        self.speed_kmh = chosen.speed_kmh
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
            acceleration_ms2=abs(self.acceleration_ms2),
            slowing=self.acceleration_ms2 < -0.01,
        )
        self.light_lamps(inbox, out)

    def choose(self, inbox: Inbox, traction: bool) -> Sensor:
        """Of those that turn and are healthy: the slower under traction, unless long apart."""
        one, two = self.sensors
        if abs(one.speed_kmh - two.speed_kmh) <= 5:
            self.agreed_ns = inbox.now_ns
        fit = [sensor for sensor in self.sensors if sensor.quiet_ns < SILENT_NS // 5] or [one, two]
        fit = [sensor for sensor in fit if sensor.healthy(inbox)] or fit
        pick = min if traction and inbox.now_ns - self.agreed_ns < APART_NS else max
        return pick(fit, key=lambda sensor: sensor.speed_kmh)

    def light_lamps(self, inbox: Inbox, out: Outbox) -> None:
        """A channel's fault is kept in memory, through power cuts, until staff reset it."""
        found = [inbox.now_ns < ns for sensor in self.sensors for ns in sensor.distrust_until_ns]
        stored = bytes(4) if self.levels["dps_reset"] else self.memory["stored_faults"]
        lamps = [bool(old or new) for old, new in zip(stored, found, strict=True)]
        out.levels["dps_lamps"] = lamps
        if bytes(lamps) != self.memory["stored_faults"]:
            self.store(out, "stored_faults", bytes(lamps))
