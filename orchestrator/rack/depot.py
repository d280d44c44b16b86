"""What the depot does before a trip: fits the blocks and programs their memories."""

from typing import Final

from bus.additions import added
from bus.memory.images import Algorithm, Constants, Identity, seal, write_rows
from bus.rs485 import ports
from bus.wiring.profiles import PROFILES
from bus.wiring.units import FITTINGS, Fitting
from bus.wiring.wires import SENSOR_V_PER_MPA, SENSOR_ZERO_V
from orchestrator.rack.route_database import build_database
from railway.settings import Locomotive
from railway.track import Track

MODIFICATIONS: Final = {"bs_dps": 4, "pm10": 1, "pu": 0, "bk": 5}
"""Table А.1's codes."""
VERSION: Final = 12
"""The program version of every device but PU (ours)."""


def fitted(locomotive: Locomotive) -> list[Fitting]:
    """Our blocks, and then the nodes that the user has added."""
    return stock(locomotive) + added().fittings


def stock(locomotive: Locomotive) -> list[Fitting]:
    kinds = PROFILES[locomotive.profile].kinds - (set() if locomotive.pm6 else {"pm6"})
    return [f for f in FITTINGS.values() if f.cab <= locomotive.cabs and f.unit.kind in kinds]


def program(locomotive: Locomotive, track: Track) -> dict[str, dict[str, bytes]]:
    """Each block's memory regions."""
    fittings = fitted(locomotive)
    identities = {
        address: _identity(fitting, address, locomotive)
        for fitting in fittings
        for address in fitting.addresses
        if address in ports.IDENTIFIED
    }
    database = build_database(track)
    general, sections = database.images()
    configuration = {
        "profile": locomotive.profile,
        "blocks": [fitting.name for fitting in stock(locomotive)],
        "identities": list(identities.items()),
        "kio": locomotive.kio,
        "algorithm": Algorithm[locomotive.algorithm.upper()].value,
        "version": divmod(round(locomotive.processor_version * 10), 10),
    }
    decoder = {"v_kzh_kmh": locomotive.v_kzh_kmh, "als_en": PROFILES[locomotive.profile].als_en}
    calibration = round(SENSOR_ZERO_V * 1000), round(SENSOR_V_PER_MPA * 1000)
    eeprom = locomotive.eeprom.image if locomotive.eeprom else _constants(locomotive).image()
    by_kind = {
        "bs_sn": {
            "configuration": seal(configuration),
            "database_general": general,
            "database_sections": sections,
            "database_additions": database.additions(),
            "cassette_database": seal(general + sections),
            "cassette_flash": seal(bytes(range(256))),
        },
        "bs_dps": {"eeprom": eeprom, "stored_faults": bytes(4)},
        "pu": {"eeprom": write_rows(calibration, calibration)},
        "pm10": {"names": seal(_names(track))},
        "dksv_m": {"settings": seal(decoder)},
    }
    return {
        fitting.name: by_kind.get(fitting.unit.kind, {})
        | {f"identity_{a}": identities[a].image() for a in fitting.addresses if a in identities}
        for fitting in fittings
    }


def _identity(fitting: Fitting, address: int, locomotive: Locomotive) -> Identity:
    kind = fitting.unit.kind
    version = locomotive.pu_version if kind == "pu" else VERSION
    return Identity(version, MODIFICATIONS[kind], 0, serial=1000 + address)


def _constants(locomotive: Locomotive) -> Constants:
    return Constants(
        *locomotive.wheels_mm,
        Algorithm[locomotive.algorithm.upper()],
        locomotive.top_kmh,
        locomotive.v_max_kmh,
        locomotive.v_kzh_kmh,
        locomotive.passenger_kmh,
    )


def _names(track: Track) -> list[tuple[str, str]]:
    line = track.route.name if track.route else ""
    return [(span.plan.station or line, span.plan.name) for span in track.spans]
