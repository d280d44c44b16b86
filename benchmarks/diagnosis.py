"""How often `sautk diagnose` names the true unit. Run it as `make diagnosis`.

Each faulty run is a generated SAUT-K trip with one fault, drawn as `faulty-trips` draws it, but
never at a size that the dictionary was played at. It leaves a sign if it raises a code, loses a
link or breaks the pipe, or if `diagnose` finds anything in its cassette or its CAN log.
"""

import pickle
import zlib
from argparse import ArgumentParser
from collections import Counter
from functools import cache
from itertools import count
from pathlib import Path
from typing import NamedTuple

from bus.memory import cassette
from orchestrator.engine.emulator import BATCH_NS
from orchestrator.randomness import stream
from orchestrator.recording.batch import Observer
from orchestrator.scenario.steps import Step
from orchestrator.suites.campaign.plan import load_plan
from orchestrator.suites.campaign.spaces.variants import some_faults, variants_of
from orchestrator.suites.trips import Ending, generate
from railway.user_input.schema import build
from sautk._diagnosis.answer import diagnosis_of
from sautk._diagnosis.dictionary import entries
from sautk._diagnosis.plays import can_frames, playing
from sautk._diagnosis.record import Reading

SOURCES = ("cassette", "CAN log", "codes")


class Kept(Observer):
    def __init__(self):
        self.cassette, self.frames, self.codes, self.trouble = b"", [], set(), False

    def observe(self, batch):
        self.cassette += batch.cassette
        self.frames += can_frames(batch)
        self.codes |= {event["code"] for event in batch.events if event["kind"] == "diagnostic"}
        self.trouble |= any(e.get("up") is False or e.get("broken") for e in batch.events)


class Run(NamedTuple):
    step: dict | None
    unit: str | None
    cassette: bytes
    frames: list
    codes: list
    trouble: bool

    def diagnoses(self):
        """From each source alone."""
        tape, log = Reading(), Reading()
        tape.read_cassette(cassette.parse(self.cassette), print)
        log.read_frames(self.frames)
        typed = diagnosis_of(Reading(), self.codes) if self.codes else None
        return diagnosis_of(tape), diagnosis_of(log), typed


@cache
def _plans():
    campaign = load_plan("faulty-trips").campaign
    return [variants_of(plan, campaign) for plan in campaign.faults]


def _is_played(step):
    sizes = (play.sizes for e in entries() if e.fault == step["inject"] for play in e.plays)
    return any(each and each.items() <= step["with"].items() for each in sizes)


def _draw(seed, number, trip):
    random = stream(seed, f"diagnosis {number}")
    plans = [fit for plan in _plans() if (fit := [v for v in plan if not v.why_unfit(trip)])]
    while _is_played(step := some_faults(random, plans, (1,))[0]):
        pass
    return step


def play(seed, number, faulty):
    trip = generate(seed, number, "saut_k") if faulty else generate(seed, -number)
    step = _draw(seed, number, trip) if faulty else None
    if step:
        trip = trip.model_copy(update={"steps": (*trip.steps, build(Step, step))})
    kept, ending = Kept(), Ending()
    with playing(trip, kept) as rig:
        while not (rig.over or ending.reached(rig)):
            rig.advance(rig.now_ns + BATCH_NS)
        unit = next((each.fault.unit for each in rig.injector.injections), None)
    return Run(step, unit, kept.cassette, kept.frames, sorted(kept.codes), kept.trouble)


def run_of(folder, *which):
    """Each is played once."""
    path = folder / "{}-{}-{}.bin".format(*which)
    if not path.exists():
        path.write_bytes(zlib.compress(pickle.dumps(tuple(play(*which)))))
    return Run(*pickle.loads(zlib.decompress(path.read_bytes())))


def main():
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2027)
    parser.add_argument("--faults", type=int, default=500, help="That leave a sign.")
    parser.add_argument("--healthy", type=int, default=200)
    parser.add_argument("--out", type=Path, default=Path("runs/diagnosis"))
    asked = parser.parse_args()
    asked.out.mkdir(parents=True, exist_ok=True)
    tally, numbers = Counter(), count(1)
    while tally["with a sign"] < asked.faults:
        run = run_of(asked.out, asked.seed, number := next(numbers), True)
        tally["injected"] += run.unit is not None
        answers = run.diagnoses()
        signs = [answer is not None and not answer.healthy for answer in answers]
        if not (run.unit and (any(signs) or run.trouble)):
            continue
        tally["with a sign"] += 1
        for source, answer, sign in zip(SOURCES, answers, signs, strict=True):
            units = answer.units if sign else []
            tally[source] += sign
            tally[source, 1] += run.unit in units[:1]
            tally[source, 3] += run.unit in units[:3]
            if sign and run.unit not in units[:1]:
                found = [finding["signs"] for finding in answer.findings]
                print(f"{number} {source}: {run.step} is {run.unit}, not {units[:3]}: {found}")
    for number in range(1, asked.healthy + 1):
        answers = run_of(asked.out, asked.seed, number, False).diagnoses()
        for source, answer in zip(SOURCES[:2], answers, strict=False):
            tally[source, "false"] += not answer.healthy
            if not answer.healthy:
                print(f"healthy {number} {source}: {[f['signs'] for f in answer.findings]}")
    print(f"\n{tally['injected']} faults were injected, and {asked.faults} left a sign.\n")
    print(
        "| Source | Shows a sign | Unit first | In the first three | Healthy trips with a cause |"
    )
    print("|---|---|---|---|---|")
    for source in SOURCES:
        shares = [
            f"{right / (tally[source] or 1):.1%} ({right / (asked.faults or 1):.1%})"
            for right in (tally[source, 1], tally[source, 3])
        ]
        false = f"{tally[source, 'false']} of {asked.healthy}" if source != "codes" else ""
        print(f"| {source} | {tally[source]} | {' | '.join(shares)} | {false} |")
    print("\nOf the faults that show in that source, and in brackets of all that left a sign.")


if __name__ == "__main__":
    main()
