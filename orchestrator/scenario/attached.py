"""What a scenario's file needs beyond its model: its EEPROM image, and valid expectations."""

from pathlib import Path

from orchestrator.errors import InputError
from orchestrator.files.document import Document
from orchestrator.scenario.eeprom import read_eeprom
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.vacuous import refuse_vacuous
from railway.user_input.schema import Misplaced
from railway.user_input.spelling import fold


def take_in_eeprom(document: Document, beside: Path) -> Document:
    """In a scenario or a locomotive, put the image for its path, so that a run replays alone."""
    key = document.key("locomotive")
    keys = document.data[key] if key else document.data
    for name, value in list(keys.items()) if isinstance(keys, dict) else ():
        if fold(str(name)) == "eeprom" and isinstance(value, str | Path):
            try:
                keys = keys | {name: {"hex": read_eeprom(beside / value).hex()}}
            except InputError as error:
                raise document.error((key, name) if key else (name,), str(error)) from None
            document.data = document.data | {key: keys} if key else keys
    return document


def check_expectations(document: Document, scenario: Scenario) -> None:
    """A stored run is not held to this, since it must always open; there such a check fails."""
    for index, plan in enumerate(scenario.expect):
        try:
            refuse_vacuous(plan, scenario.duration_s)
        except Misplaced as error:
            raise document.error(("expect", index, *error.location), str(error)) from None
