"""The 118 cases of Appendix Б.

A case passes if exactly its code appears, in time, on the leading cab's display and on the
cassette, with the stated reaction, and the same trip without the fault shows no code.
"""

from typing import Final

from bus.memory import cassette
from bus.text import joined, labelled, tr
from orchestrator import codes
from orchestrator.codes import Meaning
from orchestrator.recording.batch import Collector, Event
from orchestrator.suites.verify.causes import NOISE_PER_MIN, SUMMED, causes_of
from orchestrator.suites.verify.trial import Case, Finding, Keys, Trial

RUNNING_S: Final = 13
"""When a running fault comes: the train has been at speed for a second."""
AFTER_S: Final = 4
"""The run goes on this long after the deadline, to see the reaction."""
NOISE_NEEDS_S: Final = 30 * 60 / NOISE_PER_MIN
"""From the first line error to the 31st."""
_TRIP: Final = ({"at_s": 9, "traction": True}, {"at_s": 9, "speed_kmh": 30, "over_s": 3})
_BLOCKS_THE_CASSETTE: Final = "12-20"
"""Its records can reach the cassette only once the fault is lifted."""


class CodeCase(Case):
    def __init__(self, meaning: Meaning) -> None:
        self.meaning, self.causes = meaning, causes_of(meaning)
        self.id = meaning.code + (f"-{meaning.variant}" if meaning.variant else "")
        self._injected_s = 0 if meaning.at_power_on else RUNNING_S
        self._deadline_s = self._injected_s + meaning.within_s
        summed = meaning.address == 15 and meaning.error < 8
        self._noisy = summed and bool(meaning.error & 1)
        parts = range(1, meaning.error) if summed else ()
        self._parts = {f"15-{part:02d}" for part in parts if part & meaning.error == part}
        """A sum is reached by way of its parts."""

    def _trip(self) -> Keys:
        address = self.meaning.address
        cab = codes.CAB_OF_ADDRESS.get(address, 1)
        return {
            "duration_s": self._deadline_s + AFTER_S,
            "locomotive": {"cabs": cab, "pm6": address in (2, 3), "kio": self.id == "15-16"},
            "steps": [*([{"at_s": 0, "cab": 2}] if cab == 2 else []), *_TRIP],
        }

    def scenario(self) -> Keys:
        trip, meaning = self._trip(), self.meaning
        options = {"for_s": meaning.within_s + 1} if self.id == _BLOCKS_THE_CASSETTE else {}
        faults = [each.step(self._injected_s, **options) for each in self.causes]
        name = f"{meaning.code}: {codes.DEVICES[meaning.address][0]}, {meaning.english}"
        expect = [{"diagnostic": meaning.code, "by_s": self._deadline_s}]
        return {"name": name, **trip, "steps": trip["steps"] + faults, "expect": expect}

    def trials(self) -> list[Trial]:
        return [Trial.of(self.scenario()), Trial.of(self._trip())]

    def judge(self, records: list[Collector]) -> Finding:
        faulty, healthy = records
        meaning, raised = self.meaning, _raised(faulty)
        own = next((event for event in raised if codes.meaning_of(event) == meaning), None)
        superseded = {e["code"] for e in raised if own and e["t_s"] < own["t_s"]} & self._parts
        finding = Finding(
            table="B",
            id=self.id,
            meaning=labelled(codes.DEVICES[meaning.address][0], meaning.english),
            cause=joined(" + ", map(str, self.causes)),
            expected=[meaning.code],
            observed=sorted({event["code"] for event in raised} - superseded),
            address=meaning.address,
            code=meaning.code,
        )
        problems = finding.problems
        if own is None:
            problems.append(tr("{code} did not appear", code=meaning.code))
        else:
            finding.detection_s = round(own["t_s"] - self._injected_s, 1)
            finding.reaction = _reaction(faulty, own["t_s"])
            problems += self._timing(own["t_s"]) + self._evidence(faulty)
            if finding.reaction != meaning.reaction:
                message = tr("the reaction was '{reaction}', not '{expected}'")
                problems.append(
                    message.format(reaction=finding.reaction, expected=meaning.reaction)
                )
        if others := [code for code in finding.observed if code != meaning.code]:
            problems.append(tr("{others} appeared too", others=", ".join(others)))
        if spurious := sorted({event["code"] for event in _raised(healthy)}):
            problems.append(
                tr("the trip without the fault showed {spurious}", spurious=", ".join(spurious))
            )
        elif _reaction(healthy, codes.POWER_ON_S - codes.STOP_WITHIN_S) != "show":
            problems.append(tr("the trip without the fault dropped the EPK"))
        return finding

    def _timing(self, t_s: float) -> list[str]:
        earliest_s, latest_s = float(self._injected_s), self._deadline_s
        if self._noisy:
            earliest_s += NOISE_NEEDS_S
            latest_s = min(latest_s, earliest_s + 1) if self.causes == [SUMMED[1]] else latest_s
        if earliest_s <= t_s <= latest_s:
            return []
        return [
            tr(
                "it appeared at {t_s:g} s, not between {earliest_s:g} and {latest_s:g} s",
                t_s=t_s,
                earliest_s=earliest_s,
                latest_s=latest_s,
            )
        ]

    def _evidence(self, record: Collector) -> list[str]:
        code, problems = self.meaning.code, []
        shown = (e["t_s"] for e in record.events if e["kind"] == "display" and code in e["codes"])
        if next(shown, self._deadline_s + 1) > self._deadline_s:
            problems.append(tr("it was not on the display in time"))
        recorded = cassette.parse(record.cassette)
        if not any(r["kind"] == "diagnostic" and r.get("code") == code for r in recorded):
            problems.append(tr("it is not on the cassette"))
        return problems


def _raised(record: Collector) -> list[Event]:
    return [event for event in record.events if event["kind"] == "diagnostic" and event["active"]]


def _reaction(record: Collector, code_s: float) -> str:
    """`stop` if the EPK is down within 3 s and stays down; `show` if it stays powered."""
    from_s = max(code_s + codes.STOP_WITHIN_S, 0)
    powered = {sample.epk_powered for sample in record.samples if sample.t_s >= from_s}
    return "show" if powered == {True} else "stop" if powered == {False} else "unsteady"


CASES: Final = tuple(map(CodeCase, codes.MEANINGS))
