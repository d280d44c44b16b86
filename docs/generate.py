"""Fills the docs' tables from the declarations that the program itself runs on.

A table stands between `<!-- generated: NAME -->` and `<!-- end -->`, and so does each figure that
the README takes from the rule book or from a page's table. Run `make docs` after a change to one of
those, or to a command, message, wire, key, fault, code or bundled file; a test fails while any is
stale.
"""

import inspect
import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from enum import Enum
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

import typer

from bus.can import messages as can_messages
from bus.fields import Field, Layout
from bus.rs485 import ports
from bus.wiring.profiles import PROFILES
from bus.wiring.units import UNITS
from bus.wiring.wires import WIRES
from orchestrator import codes
from orchestrator.faults import FAULTS
from orchestrator.files.bundled import bundled
from orchestrator.files.yaml import parse_yaml
from orchestrator.recording.batch import EVENT_KINDS
from orchestrator.rules.book import all_rules
from orchestrator.rules.rule import SAUT, SUPERVISING, Rule
from orchestrator.rules.unknowns import TABLE, Doubt
from orchestrator.scenario import expectations
from orchestrator.scenario.loader import load_scenario
from orchestrator.scenario.model import Scenario
from orchestrator.scenario.steps import Step
from orchestrator.suites.campaign.model import Campaign, FaultPlan, Hazard
from orchestrator.suites.campaign.plan import KNOWN
from orchestrator.suites.verify.causes import causes_of
from railway import route, settings
from railway.user_input.schema import Model
from sautk import rules
from sautk._cli import build_app
from sautk._listings import parameters

DOCS = Path(__file__).parent
SIGNAL_MEMBERS = (
    *("held_for", "within", "age_s", "since", "count", "rises", "falls", "changes", "before"),
    *("at", "gain_since", "highest", "lowest", "one_of", "then", "table"),
    *("blank", "or_else", "known", "named"),
)
"""The public ones. Signal's other members serve our own rules, and may change."""
SIGNAL_FUNCTIONS = ("least", "greatest", "computed", "states")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(cells: Sequence[object]) -> str:
        return "| " + " | ".join(" ".join(str(c).split()).replace("|", "\\|") for c in cells) + " |"

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def _values(schema: dict[str, Any]) -> str:
    schema = next(iter(schema.get("anyOf", [schema])))
    choices = [c for c in schema.get("items", schema).get("enum", ()) if str(c).isascii()]
    if 0 < len(choices) <= 12:
        return ", ".join(f"`{choice}`" for choice in choices)
    low = next(
        (schema[k] for k in ("minimum", "ge", "gt", "exclusiveMinimum") if k in schema), None
    )
    high = next((schema[k] for k in ("maximum", "le") if k in schema), None)
    if low is not None and high is not None and high < 10**7:
        return f"{low:.10g} to {high:.10g}"
    return "true, false" if schema.get("type") == "boolean" else ""


def keys(*models: type[Model]) -> str:
    rows = {}
    for model in models:
        schema = model.model_json_schema()
        for name, key in schema["properties"].items():
            default = key.get("default")
            shown = (
                "" if default in (None, "", [], {}) else f"`{json.dumps(default).strip(chr(34))}`"
            )
            required = name in schema.get("required", ()) and len(models) == 1
            rows[name] = (
                f"`{name}`",
                _values(key),
                "required" if required else shown,
                key.get("description", ""),
            )
    return table(("Key", "Values", "Default", "Meaning"), rows.values())


def _field(field: Field) -> str:
    bits = field.bits
    pieces = ", ".join(f"{s}" if n == 1 else f"{s}-{s + n - 1}" for s, n in bits.pieces)
    scale = f"1/{1 / bits.scale:g}" if 1e-6 < bits.scale < 1 else f"{bits.scale:g}"
    notes = [f"×{scale}"] * (bits.scale != 1) + ["signed"] * bits.signed
    notes += ["blank"] * (field.blank is not None)
    return f"`{field.name}` {pieces}" + (f" ({', '.join(notes)})" if notes else "")


def _layout(layout: Layout) -> str:
    return f"{layout.message.__doc__} " + "; ".join(map(_field, layout.fields))


def line_ports() -> str:
    rows = (
        (
            s.name,
            ", ".join(map(str, s.addresses)),
            f"{'write' if s.selector & 8 else 'read'} {s.selector & 7}",
            s.origin,
            _layout(s.layout),
        )
        for s in ports.SPECS.values()
    )
    return table(("Message", "Addresses", "Port", "Layout is", "Meaning and bits"), rows)


def can_frames() -> str:
    rows = (
        (
            s.name,
            f"{s.identifier:03X}, {s.length}",
            s.sender,
            f"{s.period_ms} ms" if s.period_ms else "on event",
            s.origin,
            _layout(s.layout),
        )
        for s in sorted(can_messages.SPECS.values(), key=lambda spec: spec.identifier)
    )
    return table(("Message", "Id, length", "From", "Period", "Layout is", "Meaning and bits"), rows)


def wires() -> str:
    rows = (
        (
            f"`{name}`",
            "edges" if wire.times else "level",
            next((kind for kind, unit in UNITS.items() if name in unit.outputs), "railway"),
            ", ".join(kind for kind, unit in UNITS.items() if name in unit.inputs) or "railway",
            wire.meaning,
        )
        for name, wire in WIRES.items()
    )
    return table(("Wire", "Kind", "From", "To", "Meaning"), rows)


def blocks() -> str:
    rows = (
        (
            f"`{kind}`",
            unit.russian,
            ", ".join(f"{a[0]}" + (f" ({a[1]})" if a[1:] else "") for a in unit.addresses),
            "yes" * unit.on_can,
            unit.job,
        )
        for kind, unit in UNITS.items()
    )
    return table(("Block", "Unit", "RS-485 address (second cab)", "CAN", "Job"), rows)


def faults() -> str:
    rows = ((f"`{name}`", parameters(cls), cls.__doc__) for name, cls in sorted(FAULTS.items()))
    return table(("Fault", "`with`", "Cause"), rows)


def code_table() -> str:
    groups = defaultdict(list)
    for m in codes.MEANINGS:
        causes = " + ".join(dict.fromkeys(f"`{cause.fault}`" for cause in causes_of(m)))
        when = f"{m.within_s:g} s" + (" of power-on" if m.at_power_on else "")
        groups[f"{m.error:02d}", m.english, when, m.reaction, causes].append(f"{m.address:02d}")
    rows = ((", ".join(addresses), *rest) for rest, addresses in groups.items())
    return table(
        ("Addresses", "Error", "Meaning", "Shown within", "Reaction", "Cause in `verify`"), rows
    )


def clauses(of_profiles: bool) -> str:
    shown = defaultdict(list)
    for name in bundled("scenario"):
        scenario = load_scenario(name)
        for clause in scenario.clauses:
            if clause[0].islower() == of_profiles:
                shown[clause].append((f"`{name}`", scenario.name))

    def order(clause: str) -> tuple[bool, list[int], str]:
        numbered = clause[0].isdigit()
        return not numbered, [int(n) for n in clause.split(".")] if numbered else [], clause

    rows = ((clause, *each) for clause in sorted(shown, key=order) for each in shown[clause])
    return table(("Rule", "Scenario", "It shows"), rows)


def rule_book() -> str:
    def order(rule: Rule) -> tuple[bool, list[int], str, str]:
        numbered = re.match(r"\d+(\.\d+)*", rule.clause)
        numbers = [int(n) for n in numbered[0].split(".")] if numbered else []
        return not numbered, numbers, rule.clause, rule.id

    def profiles(rule: Rule) -> str:
        fitted = {name for name, each in PROFILES.items() if rule.block in (None, *each.kinds)}
        named = {SAUT: "SAUT", SUPERVISING: "all but alsn"}.get(rule.profiles)
        return "" if rule.profiles == fitted else named or ", ".join(sorted(rule.profiles))

    rows = (
        (r.clause, f"`{r.id}`", r.source, r.block or "system", profiles(r), r.sentence)
        for r in sorted(all_rules().values(), key=order)
    )
    return table(("Clause", "Rule", "Source", "Block", "Only under", "Statement"), rows)


def unknowns() -> str:
    def lasting(for_s: float) -> str:
        return "to the end" if for_s == inf else f"{for_s:g} s more" if for_s else "meanwhile"

    def causes(row: Doubt) -> str:
        named = ", ".join(f"`{each}*`" for each in (*row.codes, *row.faults))
        named += (" but " + ", ".join(f"`{each}*`" for each in row.but)) * bool(row.but)
        return named + ", unless they touch only other blocks" * bool(row.spares)

    rows = (
        (row.reason, causes(row), "; ".join(f"{q}, {lasting(s)}" for q, s in row.hides.items()))
        for row in TABLE
    )
    return table(("Reason", "Codes and faults that give it", "What is unknown"), rows)


def _commands() -> dict[str, Any]:
    group: Any = typer.main.get_command(build_app())
    return dict(group.commands)


def _parameters(command: Any, sort: str) -> list[Any]:
    return [each for each in command.params if each.param_type_name == sort and not each.hidden]


def commands() -> str:
    def row(name: str, command: Any) -> tuple[str, str, str]:
        given = _parameters(command, "argument")
        usage = " ".join([name, *(each.metavar or each.name.upper() for each in given)])
        return f"`sautk {usage}`", command.help, " ".join(each.help or "" for each in given)

    rows = (row(name, command) for name, command in _commands().items())
    return table(("Command", "What it does", "Its arguments"), rows)


def _option(option: Any) -> tuple[str, str, str]:
    value, default = option.metavar or "", option.default
    if isinstance(default, Enum):
        value, default = "|".join(each.value for each in type(default)), default.value
    usage = f"{' / '.join(option.opts + option.secondary_opts)} {value}".strip()
    return f"`{usage}`", option.help, f"`{default}`" if value and default is not None else ""


def options() -> str:
    users, everything = defaultdict(list), _commands()
    for name, command in everything.items():
        for option in _parameters(command, "option"):
            users[_option(option)].append(name)
    rows = (
        (*option, "all" if len(names) == len(everything) else ", ".join(names))
        for option, names in sorted(users.items())
    )
    return table(("Option", "Meaning", "Default", "Commands"), rows)


def signals() -> str:
    def row(prefix: str, name: str, member: Any) -> tuple[str, str]:
        if callable(member):
            given = inspect.signature(member).parameters.values()
            shown = (str(each).partition(":")[0] for each in given if each.name != "self")
            name += f"({', '.join(shown)})"
        return f"`{prefix}{name}`", member.__doc__

    members = (row("a.", name, getattr(rules.Signal, name)) for name in SIGNAL_MEMBERS)
    functions = (row("", name, getattr(rules, name)) for name in SIGNAL_FUNCTIONS)
    return table(("Signal", "Value"), [*members, *functions])


def _yaml(path: Path) -> Any:
    return parse_yaml(path.read_text(encoding="utf-8"), str(path)).data


def campaigns() -> str:
    files = {name: _yaml(path) for name, path in bundled("campaign").items()}
    return table(("Campaign", "Explores"), ((f"`{n}`", file["name"]) for n, file in files.items()))


def known_hazards() -> str:
    def listed(value: Any) -> str:
        if isinstance(value, dict):
            return f"{value['from']} to {value['to']}"
        return ", ".join(map(str, value)) if isinstance(value, list) else str(value)

    def cause(hazard: dict[str, Any]) -> str:
        given = "; ".join(f"{key} {listed(v)}" for key, v in hazard.get("with", {}).items())
        partner = hazard.get("together_with")
        return (
            f"`{hazard['fault']}`"
            + f" ({given})" * bool(given)
            + f" with `{partner}`" * bool(partner)
        )

    groups = defaultdict(list)
    for hazard in _yaml(KNOWN)["hazards"]:
        bound = f"{hazard['speed_kmh']} km/h" if hazard.get("speed_kmh") else ""
        groups[hazard["reason"], listed(hazard["check"]), bound].append(cause(hazard))
    rows = ((reason, ", ".join(faults), *rest) for (reason, *rest), faults in groups.items())
    return table(("Reason", "Faults", "Checks that fail", "Up to"), rows)


def _measured(page: str, heading: str) -> list[dict[str, str]]:
    """The rows of the page's table that has this heading."""
    text = (DOCS / page).read_text(encoding="utf-8")
    (found,) = (each for each in re.findall(r"(?m)(?:^\|.*\n)+", text) if f"| {heading} |" in each)
    header, _, *rows = (line[2:-2].split(" | ") for line in found.splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows]


def _count(cell: str) -> int:
    return int(cell.replace(",", ""))


def failing_trips() -> str:
    runs = failed = 0
    for row in _measured("hazards.md", "Too strict a rule"):
        _, _, played, *causes = row.values()
        runs, failed = runs + _count(played), failed + sum(map(_count, causes))
    return f"{failed} of {runs:,}"


TABLES: dict[str, Callable[[], str]] = {
    "commands": commands,
    "options": options,
    "signals": signals,
    "campaigns": campaigns,
    "campaign": partial(keys, Campaign),
    "campaign-fault": partial(keys, FaultPlan),
    "campaign-hazard": partial(keys, Hazard),
    "known-hazards": known_hazards,
    "scenario": partial(keys, Scenario),
    "locomotive": partial(keys, settings.Locomotive),
    "train": partial(keys, settings.Train),
    "step": partial(keys, Step),
    "expect": partial(
        keys,
        expectations.CodeExpected,
        expectations.NoOtherCodes,
        expectations.EventExpected,
        expectations.ValueExpected,
        expectations.StopExpected,
    ),
    "route": partial(keys, route.Route),
    "section": partial(keys, route.Section),
    "limit": partial(keys, route.Limit),
    "object": partial(keys, route.TrackObject),
    "detector": partial(keys, route.Detector),
    "events": lambda: table(("Kind", "Fields"), ((f"`{k}`", v) for k, v in EVENT_KINDS.items())),
    "ports": line_ports,
    "can": can_frames,
    "wires": wires,
    "blocks": blocks,
    "faults": faults,
    "codes": code_table,
    "rules": rule_book,
    "unknowns": unknowns,
    "profile-rules": partial(clauses, of_profiles=True),
    "rule-count": lambda: str(sum("saut_k" in rule.profiles for rule in all_rules().values())),
    "failing-trips": failing_trips,
}


def filled(text: str) -> str:
    return re.sub(
        r"(<!-- generated: ([\w-]+) -->(\n?)).*?(<!-- end -->)",
        lambda match: f"{match[1]}{TABLES[match[2]]()}{match[3]}{match[4]}",
        text,
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    for page in (*DOCS.rglob("*.md"), DOCS.parent / "README.md"):
        text = page.read_text(encoding="utf-8")
        if (new := filled(text)) != text:
            page.write_text(new, encoding="utf-8", newline="\n")
