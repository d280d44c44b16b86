"""The three rules that harm breaks, unless something outside SAUT's promise explains all of it.

They watch nothing themselves: `orchestrator.harm` measures each harm and finds its cause.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, Final

from bus.text import tr
from orchestrator.recording.narrative import harm_with_cause
from orchestrator.rules.hazards import FIGURES
from orchestrator.rules.rule import MANUAL, SUPERVISING, Breach, Ledger, Rule, rule

Record = dict[str, Any]


def _rule(kind: str, clause: str, sentence: str) -> Rule:
    return rule(f"safety.{kind}", MANUAL, clause, None, sentence, profiles=SUPERVISING, check=kind)


OF_KIND: Final = {
    "passed_red": _rule(
        "passed_red",
        "1.2.4.2",
        "The train passes no red signal, but within the authority of a button.",
    ),
    "overspeed": _rule(
        "overspeed", "1.2.4.1", "The train never runs more than 7 km/h over any limit."
    ),
    "rollaway": _rule(
        "rollaway",
        "1.2.10",
        "A train that moves off by itself runs no further than 3 m and a service stop.",
    ),
}
_EXPECTED: Final = {
    "passed_red": tr("a stop before the red signal"),
    "overspeed": tr("a speed within the limit"),
    "rollaway": tr("a stop after 3 m"),
}


def breach_of(harm: Record) -> Breach:
    return Breach(harm["t_s"], None, _EXPECTED[harm["kind"]], harm_with_cause(harm))


def enter_harm(
    ledger: Ledger, harm: Sequence[Record], exposure: Mapping[str, int], declared: Collection[str]
) -> dict[str, dict[str, float]]:
    """Returns the worst figures for each check. One that is `declared` a hazard asks to be judged.

    A rule has not held in a run with its kind of harm, whatever the cause.
    """
    figures = {}
    for kind, its_rule in OF_KIND.items():
        found = [each for each in harm if each["kind"] == kind]
        judged = [each for each in found if not each["outside_promise"]]
        judged = judged or (found if kind in declared else [])
        ledger.times[its_rule] = len(judged) if found else exposure[kind]
        if judged:
            ledger.breaches[its_rule] = breach_of(judged[0])
        for each in () if judged else found:
            ledger.pass_over(
                its_rule, tr("there was harm outside the promise: {cause}", cause=each["cause"])
            )
        figures[kind] = {f: max((h.get(f, 0.0) for h in judged), default=0.0) for f in FIGURES}
    return figures
