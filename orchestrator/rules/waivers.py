"""Waiver files: a list of the rules whose breach is accepted, each with its reason."""

from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Final

from pydantic import BeforeValidator, Field

from bus.text import tr
from orchestrator.files.text import read_text
from orchestrator.files.yaml import parse_yaml
from orchestrator.rules.book import all_rules
from orchestrator.rules.own import RuleFiles
from railway.user_input.schema import Misplaced, Model, Text, build
from railway.user_input.spelling import Vocabulary, shown

MAX_WAIVERS: Final = 2000


def known_rule(value: Any, files: RuleFiles | None = None) -> str:
    return Vocabulary("rule", all_rules(files), {}).read(value)


def load_waivers(path: str | PathLike[str], files: RuleFiles | None = None) -> dict[str, str]:
    """From each rule's id to the reason. Raises InputError."""

    class Waiver(Model):
        rule: Annotated[str, BeforeValidator(lambda value: known_rule(value, files))]
        reason: Annotated[Text, Field(min_length=1)]

    document = parse_yaml(read_text(Path(path)), str(path))
    entries = [] if document.data is None else document.data
    if not isinstance(entries, list):
        raise document.error(
            (), tr("expected a list of rules with reasons, found {entries}", entries=shown(entries))
        )
    if len(entries) > MAX_WAIVERS:
        raise document.error(
            (), tr("too long; the limit is {max_waivers}", max_waivers=MAX_WAIVERS)
        )
    try:
        waivers = [build(Waiver, entry, (index,)) for index, entry in enumerate(entries)]
    except Misplaced as error:
        raise document.error(error.location, str(error)) from None
    return {waiver.rule: waiver.reason for waiver in waivers}
