"""From summary.json to the FMEDA's tables. Text is marked, and figures stay numbers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Final, NamedTuple

from bus.text import bundled_text, joined, term, tr
from orchestrator.faults import FAULTS
from orchestrator.recording.narrative import harm_text
from orchestrator.suites.campaign.results.wording import (
    REACTIONS,
    change_text,
    faults_text,
    signs_text,
)
from sautk._report.fmeda.words import (
    CATEGORIES,
    THREATS,
    TONES,
    Entry,
    effect_text,
    outcome_text,
    variant_text,
)

TEXT, LONG, NUMBER, SHARE, COMMAND = "text", "long", "number", "share", "command"


class Column(NamedTuple):
    key: str
    title: str
    kind: str
    read: Callable[[Entry], Any] | None = None
    """By default, the entry's value under `key`."""

    def value(self, entry: Entry) -> Any:
        return self.read(entry) if self.read else entry.get(self.key)


class Sheet(NamedTuple):
    key: str
    title: str
    columns: Sequence[Column]
    entries: Sequence[Entry]
    """One's `tones` colour its cells, by their columns' keys."""
    note: str

    def only(self, *keys: str) -> "Sheet":
        return self._replace(columns=[each for each in self.columns if each.key in keys])


def _lines(texts: Iterable[str]) -> str:
    return joined("\n", texts)


def _yes(flag: object) -> str | None:
    return term("yes") if flag else None


def _description(mode: Entry) -> str | None:
    return FAULTS[mode["fault"]].description() if mode["fault"] in FAULTS else None


_MODE: Final = Column("label", tr("Failure mode"), TEXT, lambda m: m.get("label", m["fault"]))
_UNIT: Final = Column("unit", tr("Unit"), TEXT, lambda m: m.get("unit") and term(m["unit"]))
_CAUSE: Final = Column("cause", tr("What fails"), LONG, _description)
_FIT: Final = Column("fit", tr("Rate, FIT"), NUMBER)
_REPEAT: Final = Column("repeat", tr("Repeat"), COMMAND)
_MARGINS: Final = (
    Column("margin_m", tr("Margin, m"), NUMBER),
    Column("margin_kmh", tr("Margin, km/h"), NUMBER),
)
_MODES: Final = (
    _MODE,
    _UNIT,
    Column("category", tr("Class"), TEXT, lambda m: CATEGORIES.get(m.get("category", ""))),
    Column("latent", tr("Latent"), TEXT, lambda m: _yes(m.get("latent"))),
    *_MARGINS,
    Column("effect", tr("Effect"), LONG, lambda m: effect_text(m) if "effect" in m else None),
    Column("signs", tr("Signs"), LONG, lambda m: signs_text(m["signs"])),
    Column("runs", tr("Runs"), NUMBER),
    Column("detection_rate", tr("Detected"), SHARE),
    Column("median_s", tr("Delay, s"), NUMBER, lambda m: (m["detection_s"] or {}).get("median")),
    Column("max_s", tr("Longest, s"), NUMBER, lambda m: (m["detection_s"] or {}).get("max")),
    Column("reaction", tr("Reaction"), TEXT, lambda m: REACTIONS.get(m["reaction"])),
    Column("hazardous", tr("Hazardous"), NUMBER, lambda m: m["classes"]["hazardous"] or None),
    Column("overrun_m", tr("Overrun, m"), NUMBER, lambda m: m["worst_overrun_m"] or None),
    Column(
        "harm", tr("Worst harm"), LONG, lambda m: m.get("worst_harm") and harm_text(m["worst_harm"])
    ),
    _FIT,
    _CAUSE,
    Column(
        "known", tr("Known hazard"), LONG, lambda m: _lines(map(bundled_text, m["known_hazards"]))
    ),
    _REPEAT,
)
_CUT_SETS: Final = (
    Column("faults", tr("Faults"), LONG, lambda c: faults_text(c["faults"])),
    Column("order", tr("Order"), NUMBER, lambda c: len(c["faults"])),
    Column("harm", tr("Harm"), LONG, lambda c: _lines(map(harm_text, c["harm"]))),
    *_MARGINS,
    Column("runs", tr("Runs"), NUMBER),
    Column(
        "known",
        tr("Known hazard"),
        LONG,
        lambda c: _lines(map(bundled_text, c["reasons"])) if c["declared"] else tr("not declared"),
    ),
    Column("scenario", tr("Trip"), LONG, lambda c: bundled_text(c["scenario"])),
    _REPEAT,
)
_UNITS: Final = (
    Column("unit", tr("Unit"), TEXT, lambda u: term(u["unit"]) if u["unit"] else tr("All units")),
    *(Column(key, title, NUMBER) for key, title in CATEGORIES.items()),
    Column("detected", tr("Detected"), SHARE),
    Column("coverage", tr("Diagnostic coverage"), SHARE),
)
_WEIGHTED: Final = (
    Column("dangerous_undetected", tr("λDU, FIT"), NUMBER),
    Column("dangerous_detected", tr("λDD, FIT"), NUMBER),
    Column("safe", tr("λS, FIT"), NUMBER, lambda u: u["safe_detected"] + u["safe_undetected"]),
    Column("coverage", tr("Diagnostic coverage"), SHARE),
    Column("sff", tr("Safe failure fraction"), SHARE),
    Column("least_coverage", tr("Coverage at worst"), SHARE),
    Column("least_sff", tr("Fraction at worst"), SHARE),
    Column("modes_without_rate", tr("Modes with no rate"), NUMBER),
)
_CHANGES: Final = (
    Column("run", tr("Run"), NUMBER),
    Column("way", tr("Change"), TEXT),
    Column("faults", tr("Faults"), LONG, lambda run: faults_text(run["faults"])),
    Column("changes", tr("What changed"), LONG, lambda r: _lines(map(change_text, r["changes"]))),
    _REPEAT,
)


def sheets(summary: Entry) -> dict[str, Sheet]:
    """Those that have rows, but always the first."""
    found = _sheets(summary) if "modes" in summary else [_by_fault(summary)]
    return {sheet.key: sheet for sheet in found if sheet.entries or sheet.key == "fmea"}


def _by_fault(summary: Entry) -> Sheet:
    note = tr("An earlier release stored this table: a run counts for each of its faults.")
    columns = [each for each in _MODES if any(each.value(row) for row in summary["fmea"])]
    return Sheet("fmea", tr("Failure modes"), columns, summary["fmea"], note)


def _sheets(summary: Entry) -> Iterator[Sheet]:
    modes, units = summary["modes"], summary["units"]
    rated = units[-1]["fit"] is not None
    note = tr(
        "Each figure is from runs with that fault alone. A mode is dangerous if it does harm, "
        "alone or in a cut set, and then detected only if a sign always comes first. A latent one "
        "has no sign and does no harm alone. Safe means safe on these trips."
    )
    toned = [mode | {"tones": {"category": TONES.get(mode["category"])}} for mode in modes]
    yield Sheet("fmea", tr("Failure modes"), [c for c in _MODES if rated or c != _FIT], toned, note)
    note = joined(
        " ", [tr("Without any one fault of a set, its trip does no harm."), searched(summary)]
    )
    toned = [
        c | {"tones": {"known": None if c["declared"] else "fail"}} for c in summary["cut_sets"]
    ]
    yield Sheet("cut-sets", tr("Minimal cut sets"), _CUT_SETS, toned, note)
    note = tr("By count of modes. Coverage is the detected share of the dangerous ones.")
    yield Sheet("units", tr("Coverage by unit"), _UNITS, units if modes else [], note)
    if rated:
        note = tr(
            "By your rates, as IEC 61508 defines them. Modes with no effect count in neither "
            "figure. At worst, those that were not tried or had no demand are dangerous and "
            "undetected. No integrity level is claimed."
        )
        weighted = [unit["fit"] | {"unit": unit["unit"]} for unit in units if _has_rate(unit)]
        yield Sheet("rates", tr("Weighted coverage"), (_UNITS[0], *_WEIGHTED), weighted, note)
    yield _messages(summary)
    if compared := summary["baseline"]:
        yield _changes(compared)
    columns = (_MODE, _UNIT, _CAUSE, *([_FIT] if rated else []))
    note = tr("These modes were not tried, so they are not known to be harmless.")
    yield Sheet(
        "not-tried", tr("Not tried"), columns, summary["modes_not_tried"] if modes else [], note
    )


def _has_rate(unit: Entry) -> bool:
    return any(unit["fit"][key] for key in CATEGORIES) or not unit["unit"]


def searched(summary: Entry) -> str:
    extra = summary["extra_runs"]
    return tr(
        "Pairs of silent modes tried: {tried} of {pairs}; --pair-runs tries more.",
        tried=extra["silent_pairs_tried"],
        pairs=extra["silent_modes"] * (extra["silent_modes"] - 1) // 2,
    )


def _messages(summary: Entry) -> Sheet:
    by_label = {mode["label"]: mode for mode in summary["modes"]}
    entries = []
    for row in summary["messages"]:
        entry = {
            "message": row["message"],
            "bus": row["bus"].upper().replace("RS", "RS-"),
            "tones": {},
        }
        for threat, labels in row["threats"].items():
            modes = [by_label[label] for label in labels]
            texts = {outcome_text(mode): None for mode in modes}
            if len(texts) > 1:
                texts = {variant_text(mode) + ": " + outcome_text(mode): None for mode in modes}
            entry[threat] = _lines(texts) or CATEGORIES["not_tried"]
            entry["tones"][threat] = next(
                (TONES[m["category"]] for m in modes if m["dangers"]), None
            )
        entries.append(entry)
    columns = [Column("message", tr("Message"), TEXT), Column("bus", tr("Bus"), TEXT)]
    columns += (Column(threat, title, LONG) for threat, title in THREATS.items())
    note = tr("What caught each threat of EN 50159, or what harm followed, with that fault alone.")
    return Sheet("messages", tr("Messages"), columns, entries, note)


def _changes(compared: Entry) -> Sheet:
    entries = [
        run | {"way": tr("worse"), "tones": {"way": "fail"}} for run in compared["worse_runs"]
    ]
    entries += (run | {"way": tr("better")} for run in compared["better_runs"])
    return Sheet("baseline", tr("Against the baseline"), _CHANGES, entries, comparison(compared))


def comparison(compared: Entry) -> str:
    return tr(
        "Runs compared with {folder}: {compared}; worse: {worse}; better: {better}; not compared: "
        "{not_compared}. baseline.jsonl lists every change.",
        **{key: compared[key] for key in ("folder", "compared", "worse", "better", "not_compared")},
    )
