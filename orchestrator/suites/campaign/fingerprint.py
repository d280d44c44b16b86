"""What tells one campaign's folder from another's."""

import json
import shlex
from collections.abc import Iterable, Mapping
from contextlib import suppress
from hashlib import file_digest, sha256
from typing import Any, Final

from orchestrator.options import Options
from orchestrator.scenario.model import Scenario
from orchestrator.suites.campaign.model import Campaign
from railway.user_input.schema import Model

Trips = Iterable[tuple[str, Scenario, Mapping[str, Any]]]
"""Each with its label and its own hazards."""

FIRST_RELEASE: Final = "0.1.0"
_FIRST_DEFAULTS: Final = frozenset(
    """
    format name clauses seed start_time locomotive train driver steps expect hazards profile
    algorithm mode cabs v_max_kmh v_kzh_kmh wheel_mm pm6 kio tskbm pu_version processor_version
    mass_t axles length_m shoes brake_coefficient locomotive_t traction_kn power_kw
    greatest_acceleration_ms2 charge_mpa tightness_s whistle_s block carrier_hz start_km limits
    objects detectors signal gradient_permille generator station track turnout_at_m buffer_stop
    temporary alarm wagon speed_kmh extended data odometer explore faults_per_run with together_with
    """.split()  # noqa: SIM905
)
"""The keys that had defaults in the first release, and so are in its fingerprints."""


def _digest(whole: Any) -> str:
    return sha256(json.dumps(whole, sort_keys=True).encode()).hexdigest()


def _own_files(options: Options) -> dict[str, str]:
    """The checksums of the images, and of whichever words of a command name a file."""
    words = [*options.firmware.values(), options.board or ""]
    for command in options.launch.values():
        with suppress(ValueError):
            words += (word.strip("\"'") for word in shlex.split(command, posix=False)[:2])
    checksums = {}
    for word in words:
        with suppress(OSError, ValueError), open(word, "rb") as file:
            checksums[word] = file_digest(file, "sha256").hexdigest()
    return checksums


def _given(model: Model) -> dict[str, Any]:
    """Without the defaults, so that a key added by a later release changes nothing."""
    return model.model_dump(mode="json", by_alias=True, exclude_defaults=True)


def fingerprint(
    campaign: Campaign, trips: Trips, options: Options, sources: dict[str, str], profile: str | None
) -> str:
    """Of everything that the results depend on, but for the number of runs."""
    file = _given(campaign) | {"runs": None, "scenarios": None, "counts": repr(campaign.counts)}
    file.pop("hazards_from", None)
    listed = [(label, _given(scenario), hazards) for label, scenario, hazards in trips]
    blocks = options.stand_ins, options.board, sources, _own_files(options)
    return _digest((file, listed, profile, blocks, sorted(options.waivers)))


def _as_first_written(whole: Any, given: Any) -> Any:
    if isinstance(whole, dict):
        kept = (key for key in whole if key in _FIRST_DEFAULTS or key in given)
        return {key: _as_first_written(whole[key], given.get(key, {})) for key in kept}
    if isinstance(whole, list) and len(whole) == len(given):
        return [_as_first_written(*pair) for pair in zip(whole, given, strict=True)]
    return whole


def first_fingerprint(
    campaign: Campaign, runs: int, trips: Trips, options: Options, sources: dict[str, str]
) -> str | None:
    """As format 1 had it. None for a campaign that the first release could not have played."""
    if options.own_blocks.keys() - options.replace.keys() or options.waivers:
        return None

    def plain(model: Model) -> Any:
        return _as_first_written(model.plain(), _given(model))

    listed = [(label, json.dumps(plain(trip)), list(hazards)) for label, trip, hazards in trips]
    file = plain(campaign) | {"runs": runs, "scenarios": None}
    return _digest((FIRST_RELEASE, file, listed, options.replace, sources))
