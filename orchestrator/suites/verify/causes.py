"""For each code of Appendix Б, a physical cause that should bring it."""

from typing import Final

from bus.wiring.units import AT_ADDRESS
from orchestrator.codes import CAB_OF_ADDRESS, Meaning
from orchestrator.suites.verify.trial import Cause, cause

NOISE_PER_MIN: Final = 60
_IDENTITY_FIELDS: Final = {
    3: ["modification"],
    4: ["modernisation"],
    5: ["modification", "modernisation"],
    6: ["version"],
    7: ["version", "modification"],
    8: ["version", "modernisation"],
    9: ["version", "modification", "modernisation"],
}
SUMMED: Final = {
    1: cause("rs485.noise", errors_per_min=NOISE_PER_MIN),
    2: cause("database.corrupt", area="general"),
    4: cause("database.corrupt", area="sections"),
}
_OWN: Final = {
    "01-10": [cause("eeprom.corrupt", block="bs_dps")],
    "01-11": [cause("dps.channel_open", sensor=1, channel=2)],
    "01-12": [cause("dps.dead", sensor=2)],
    "01-13": [cause("dps.dead", sensor=1), cause("dps.dead", sensor=2)],
    "01-14": [cause("dps.reversed", sensor=1)],
    "04-10": [cause("pressure.disconnected", sensor="equalising")],
    "05-10": [cause("pressure.disconnected", sensor="equalising", cab=2)],
    "06-11": [cause("eeprom.corrupt", block="pu")],
    "07-11": [cause("eeprom.corrupt", block="pu_2")],
    "06-12": [cause("pressure.offset", half_set=2, mpa=0.033)],
    "07-12": [cause("pressure.offset", half_set=1, mpa=-0.033, cab=2)],
    "08-12": [cause("relay.stuck", relay="brake_valve", closed=False)],
    "09-12": [cause("relay.supply_lost", cab=2)],
    "12-20": [cause("recorder.transport_lost")],
    "12-32": [cause("recorder.jumpers_shorted")],
    "13-02": [cause("pressure.disconnected", sensor="main_reservoir")],
    "13-04": [cause("pressure.disconnected", sensor="brake_pipe")],
    "13-08": [cause("pressure.disconnected", sensor="cylinder")],
    "15-08": [cause("ram.corrupt")],
    "15-10": [cause("cassette.flash_worn")],
    "15-12": [cause("cassette.database_corrupt")],
    "15-16": [cause("kio.link_lost")],
}
_OF_PM10: Final = {
    "satellite_module": "satellite.module_dead",
    "coprocessor": "coprocessor.link_lost",
}


def causes_of(meaning: Meaning) -> list[Cause]:
    """All of them together."""
    address, error = meaning.address, meaning.error
    if meaning.code in _OWN:
        return _OWN[meaning.code]
    if address == 15:
        return [each for part, each in SUMMED.items() if error & part]
    if meaning.variant in _OF_PM10:
        return [cause(_OF_PM10[meaning.variant], cab=CAB_OF_ADDRESS[address])]
    if error == 1:
        fitting = AT_ADDRESS[address]
        if len(fitting.addresses) == 1 and not fitting.unit.master:
            return [cause("rs485.link_lost", block=fitting.name)]
        return [cause("rs485.address_silent", address=address)]
    if error == 2:
        return [cause("identity.corrupt", address=address)]
    return [cause("identity.mismatch", address=address, fields=_IDENTITY_FIELDS[error])]
