"""The cases for each block, read from cases/*.yaml.

A case is a scenario with a `rule`, and with `probes` on the block's own ports, frames and wires.
Its text may use $block, $cab, and $address and $address_2 (two digits each), so that one case
serves both cabs.
"""

from collections.abc import Callable
from pathlib import Path
from string import Template
from typing import Any, Final, NamedTuple

from bus.rs485 import ports
from bus.wiring.units import Fitting
from orchestrator.files.yaml import parse_yaml
from orchestrator.scenario.loader import scenario_from
from orchestrator.scenario.model import Scenario
from railway.user_input.schema import Flag, Model, Number, Text

_FOLDER: Final = Path(__file__).parent / "cases"
_SHARED: Final[dict[str, Callable[[Fitting], bool]]] = {
    "every_block": lambda fitting: True,
    "line_block": lambda fitting: bool(fitting.addresses) and not fitting.unit.master,
    "identified_block": lambda fitting: any(a in ports.IDENTIFIED for a in fitting.addresses),
    "can_block": lambda fitting: fitting.unit.on_can,
}
"""The files of protocol cases, and the blocks that each is for."""


class Probe(Model):
    at_s: Number
    of: Text
    """`MESSAGE.field` as last seen on either bus, or an output wire, with `.key` or `.index`."""
    equals: Text
    """A number, a word, or `blank`."""
    within: Number = 0


class _Plan(Model):
    rule: Text
    scenario: dict[str, Any]
    probes: tuple[Probe, ...] = ()
    twice: Flag = False
    """Run it again, and require the same trace."""


class _File(Model):
    cases: tuple[_Plan, ...]


class Case(NamedTuple):
    group: str
    rule: str
    scenario: Scenario
    probes: tuple[Probe, ...]
    twice: bool


def cases_for(fitting: Fitting) -> list[Case]:
    """All have the same blocks fitted. None allows a code that it does not name."""
    files = [("protocol", stem) for stem, applies in _SHARED.items() if applies(fitting)]
    return [
        Case(group, plan.rule, _scenario(plan, fitting), plan.probes, plan.twice)
        for group, stem in (*files, ("behaviour", fitting.unit.kind))
        for plan in _read(_FOLDER / f"{stem}.yaml", fitting)
    ]


def _read(path: Path, fitting: Fitting) -> tuple[_Plan, ...]:
    addresses = zip(("address", "address_2"), fitting.addresses, strict=False)
    names = {"block": fitting.name, "cab": fitting.cab} | {k: f"{a:02d}" for k, a in addresses}
    text = Template(path.read_text(encoding="utf-8")).substitute(names)
    return parse_yaml(text, str(path)).build(_File).cases


def _scenario(plan: _Plan, fitting: Fitting) -> Scenario:
    given = plan.scenario
    fitted = {"cabs": fitting.cab, "pm6": fitting.unit.kind == "pm6"}
    lead = [{"at_s": 0, "cab": 2}] if fitting.cab == 2 else []
    completed = {
        "name": f"{fitting.name}: {plan.rule}",
        "locomotive": given.get("locomotive", {}) | fitted,
        "steps": [*lead, *given.get("steps", ())],
        "expect": [*given.get("expect", ()), {"no_other_codes": True}],
    }
    return scenario_from(given | completed, plan.rule)
