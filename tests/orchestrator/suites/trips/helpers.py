"""Generated trips, played to their end and judged."""

from orchestrator.options import Options
from orchestrator.scenario.steps import Step
from orchestrator.session import Session
from orchestrator.suites.trips import generate, play_out
from railway.user_input.schema import build


def played(seed, number, *faults):
    trip = generate(seed, number)
    steps = (*trip.steps, *(build(Step, fault) for fault in faults))
    with Session(trip.model_copy(update={"steps": steps}), Options()) as session:
        play_out(session)
    return {rule["id"]: rule for rule in session.result["rules"]}


def broken(rules):
    return {id: rule["evidence"] for id, rule in rules.items() if rule["outcome"] == "broken"}
