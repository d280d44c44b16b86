"""Hides the railway's steps from a block whose clock is out (ours).

A real wheel gives pulses all the time, and the railway gives them once a cycle. Between two clocks
that differ, a cycle would now and then have two cycles' run, or none, and a wrap of the decimetre
count would be missed.
"""

from typing import Final

from bus.rs485 import ports
from bus.timebase import CYCLE_NS, SECOND, next_cycle_ns
from orchestrator.rack.slot import Slot

_SPEED: Final = ports.register_of(ports.BS_DPS[0], ports.DpsSpeed)


def wait_for_pulses(dps: Slot, wake_ns: int) -> int:
    """A BS-DPS that sleeps a whole cycle by its own clock wakes to new pulses."""
    if dps.asked_ns - dps.own_time(dps.woke_ns) < CYCLE_NS:
        return wake_ns
    return max(wake_ns, next_cycle_ns(dps.woke_ns + 1))


def run_on(dps: Slot, now_ns: int) -> int | None:
    """The count as it would be by now, at the speed that BS-DPS last gave.

    None if it is hung, or works by characters and so sends each count itself.
    """
    station = dps.station
    if not station or station.talker or dps.hangs or _SPEED not in station.registers:
        return None
    since_s = (now_ns - dps.woke_ns + dps.woke_ns % CYCLE_NS) / SECOND
    speed_kmh: float = ports.decode(_SPEED, station.registers[_SPEED]).speed_kmh
    return (station.odometer + round(speed_kmh / 0.36 * since_s)) % 16
