"""Hides the rig's steps from blocks whose clocks differ (ours).

A real decimetre count moves with each pulse, and the real age of a loop's edge with the time. Here
both stand from one wake-up to the next. A master that polls at another rate would miss wraps of
the count, and would measure a loop up to a cycle's run out.
"""

from collections.abc import Mapping
from typing import Final

from bus.rs485 import characters, ports
from bus.rs485.characters import Chars
from bus.timebase import CYCLE_NS, SECOND, next_cycle_ns
from orchestrator.rack.slot import Slot

_SPEED: Final = ports.register_of(ports.BS_DPS[0], ports.DpsSpeed)
_AGES: Final = {
    ports.register_of(address, age): name
    for address, name in zip(ports.PU, ("pu", "pu_2"), strict=True)
    for age in ports.EDGE_AGES
}


def wait_for_pulses(dps: Slot, wake_ns: int) -> int:
    """A BS-DPS that sleeps a whole cycle by its own clock wakes to new pulses."""
    if dps.asked_ns - dps.own_time(dps.woke_ns) < CYCLE_NS:
        return wake_ns
    return max(wake_ns, next_cycle_ns(dps.woke_ns + 1))


def run_on(slots: Mapping[str, Slot], _: int, chars: Chars) -> Chars:
    """A transaction with the count and an age as they were when its round of polls began."""
    fields = characters.parse(chars)
    if fields is None:
        return chars
    (register, count, word), polled_ns = fields, slots["bs_sn"].woke_ns
    if speed_word := _registers(dps := slots["bs_dps"]).get(_SPEED):
        since_s = (polled_ns - dps.woke_ns + dps.woke_ns % CYCLE_NS) / SECOND
        count = (count + round(ports.decode(_SPEED, speed_word).speed_kmh / 0.36 * since_s)) % 16
    pu = slots.get(_AGES.get(register, ""))
    if pu and word is not None and register in _registers(pu):
        age = ports.decode(register, word)
        age_s = max(0.0, age.age_s + (polled_ns - pu.woke_ns) / SECOND)
        _, word = ports.encode(register >> 4, age._replace(age_s=age_s))
    return characters.encode(register, count, word)


def _registers(slot: Slot) -> Mapping[int, int]:
    """None of a block that is hung or cut off, or that sends each character itself."""
    station = slot.station
    return (
        station.registers if station and not (slot.hangs or station.cuts or station.talker) else {}
    )
