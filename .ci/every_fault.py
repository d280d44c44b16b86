"""Plays each fault of the catalogue on a short trip, and prints all that two builds must share."""

import json
from hashlib import sha256

from orchestrator.faults import FAULTS
from orchestrator.options import Options
from orchestrator.recording.batch import Collector
from orchestrator.scenario.model import Scenario
from orchestrator.session import run_scenario
from orchestrator.suites.campaign.plan import load_plan
from orchestrator.suites.trips import generate
from railway.user_input.schema import Misplaced, build

TRIP = {
    "duration_s": 26,
    "driver": "reckless",
    "train": {"mass_t": 192, "axles": 8, "length_m": 35},
    "route": {"sections": [{"length_m": 190}, {"length_m": 300, "signal": "red"}]},
}
STEPS = [{"at_s": 6, "speed_kmh": 50, "over_s": 3}, {"at_s": 10, "speed_kmh": "free"}]


def scenarios():
    """Those of `single-faults`, whose trips have the equipment that each fault needs."""
    plan, found = load_plan("single-faults"), {}
    for pick in map(plan.space.pick, range(1, plan.space.runs + 1)):
        (step,), trip = pick.steps, plan.base(pick.base).scenario.plain()
        timing = {"at_s": 12, "for_s": 8} if step["at_s"] else {}
        for changes in (TRIP, {"duration_s": TRIP["duration_s"]}):
            try:
                keys = trip | changes | {"steps": [*STEPS, step | timing]}
                found.setdefault(step["inject"], []).append(build(Scenario, keys))
                break
            except Misplaced:
                continue
    for name in FAULTS.keys() - found.keys():
        message = {"can": "MP_STATE", "rs485": "DPS_SPEED"}[name.partition(".")[0]]
        step = {"at_s": 8, "for_s": 12, "inject": name, "with": {"message": message}}
        found[name] = [build(Scenario, TRIP | {"steps": [*STEPS, step]})]
    # Each from another place in its list, so that the trips take turns.
    return {name: each[n % len(each)] for n, (name, each) in enumerate(sorted(found.items()))}


for name, scenario in scenarios().items():
    record = Collector()
    result = run_scenario(scenario, Options(mode="inprocess"), observers=[record])
    del result["build"], result["blocks"]
    print(name, "cassette", sha256(record.cassette).hexdigest())
    for line in (*record.events, *result.pop("rules"), result):
        print(name, json.dumps(line))

# A generated trip rehearses its manoeuvres on copies of the train.
for number in range(1, 31):
    print("trip", number, json.dumps(generate(1, number).plain()))
