"""The page of a cassette or a capture: the findings over the lanes that the record has."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Final

from bus.text import joined, term, tr
from orchestrator.files.yaml import dump_yaml
from orchestrator.recording.batch import EVENT_KINDS, Event, Sample
from orchestrator.recording.folder import occupy, write_json, write_whole, writing
from orchestrator.recording.writer import REPORT
from sautk._decode.meaning import Warn
from sautk._diagnosis.answer import Diagnosis, FilePath, diagnosis_of
from sautk._diagnosis.record import Reading
from sautk._diagnosis.trip import Record
from sautk._diagnosis.wording import outline
from sautk._report.page import render
from sautk._report.series import SCALES, Tape
from sautk._report.sources import Notes
from sautk._report.timeline import Entry, Timeline

_STATES: Final = ("aspect", "traction_cut", "service_brake", "epk_powered")


class _Lanes:
    """One source's records as a run's samples and events."""

    def __init__(self) -> None:
        self.samples: list[Sample] = []
        self.events: list[Event] = []
        self.columns = {"position_m", "speed_kmh"}
        self._now: dict[str, Any] = dict.fromkeys(Sample._fields)
        self._now.update(t_s=0.0, position_m=0.0, true_speed_kmh=0.0)
        self._origin_m = 0.0

    def take(self, record: Record) -> None:
        kind, now = record["kind"], self._now
        if kind == "power_on":
            self._origin_m = now["position_m"]
            self.events.append({"t_s": record["t_s"], "kind": kind})
        elif kind in ("motion", "signal"):
            given = {key: record[key] for key in record.keys() & {*SCALES, *_STATES}}
            if any(isinstance(given.get(key), str) for key in SCALES):
                raise TypeError
            self.columns.update(key for key, value in given.items() if value is not None)
            run_m = now["true_speed_kmh"] / 3.6 * (record["t_s"] - now["t_s"])
            at_m = given.get("position_m")
            given["position_m"] = (
                now["position_m"] + run_m if at_m is None else self._origin_m + at_m
            )
            # The timeline tells of starts and stops by the true speed, which no record has.
            if given.get("speed_kmh") is not None:
                given["true_speed_kmh"] = given["speed_kmh"]
            now.update(given, t_s=record["t_s"])
            self.samples.append(Sample(**now))
        elif kind in EVENT_KINDS and not (
            kind == "link" and record["up"] and not self._lost(record)
        ):
            self.events.append({key: value for key, value in record.items() if key != "unix_s"})

    def _lost(self, link: Record) -> bool:
        """The roll call at power-on is no news."""
        return any(event.get("block") == link["block"] for event in self.events[-200:])


def diagnose_to_folder(
    out: Path | None,
    file: Path | None,
    warn: Warn,
    words: Iterable[str] = (),
    rates: FilePath | None = None,
    channel: str | None = None,
) -> tuple[Diagnosis, Path]:
    """Writes diagnose.json, each cause's scenario and the page, whose path it returns."""
    lanes: dict[str, _Lanes] = defaultdict(_Lanes)
    reading = Reading(lambda source, record: lanes[source].take(record))
    notes = Notes(file.parent if file else Path())
    if file:

        def note(text: str) -> None:
            notes.add(text)
            warn(text)

        reading.read_file(file, note, channel)
    diagnosis = diagnosis_of(reading, words, rates)
    name = file.name if file and file.name else tr("Diagnosis")
    # The cassette has the most lanes, unless it stopped early.
    ends_s = {
        source: lanes[source].samples[-1].t_s for source in reading.logs if lanes[source].samples
    }
    source = next((s for s, end_s in ends_s.items() if end_s > max(ends_s.values()) - 5), None)
    content = {"name": name, "diagnosis": diagnosis, "findings": outline(diagnosis), "notes": notes}
    content["verdict"] = "healthy" if diagnosis.healthy else "failure"
    content["data"] = _data(lanes[source], diagnosis, notes) if source else None
    with occupy(out, "diagnose", file.stem if file else "diagnose") as folder:
        with writing(folder):
            for stale in folder.glob("cause-*.yaml"):
                stale.unlink()
        for cause in diagnosis.causes:
            write_whole(
                folder / f"cause-{cause['number']}.yaml", dump_yaml(cause["scenario"]).encode()
            )
        write_json(folder / "diagnose.json", diagnosis.plain())
        write_whole(folder / REPORT, render("record.html", content))
    return diagnosis, folder / REPORT


def _data(lanes: _Lanes, diagnosis: Diagnosis, notes: Notes) -> dict[str, Any]:
    tape = Tape(len(lanes.samples), [name for name in SCALES if name in lanes.columns])
    timeline, spans = Timeline(notes), []
    for number, finding in enumerate(diagnosis.findings, 1):
        units = (term(cause["unit"]) for cause in diagnosis.causes if cause["finding"] == number)
        label = joined(": ", (str(number), next(units, "?")))
        for times in finding["times"]:
            timeline.entries.append(Entry(times["from_s"], "finding", finding["seen"], label))
            spans.append((times["from_s"], times["to_s"]))
    timeline.read(lanes.events, tape.record(iter(lanes.samples)), [])
    return {
        "end_s": max([tape.end_s, *(entry.t_s for entry in timeline.entries[-1:])]) or 1,
        "curves": tape.data(),
        "states": {
            name: each if name in lanes.columns else [] for name, each in tape.states.items()
        },
        "route": {"signals": [], "limits": []},
        "faults": spans,
        "timeline": timeline.data(),
    }
