"""The route for the tape: each signal as it stood when the train reached it, and the limits."""

from collections import deque
from typing import Any

from orchestrator.recording.batch import Event
from orchestrator.scenario.model import Scenario
from railway.track import Track
from sautk._report.series import Tape


def changes_signals(event: Event) -> bool:
    return event["kind"] == "train_ahead" or event.get("action") == "signal"


def route_data(scenario: Scenario | None, changes: list[Event], tape: Tape) -> dict[str, Any]:
    """A signal that was never reached is given as it stood at the end."""
    track = Track(scenario.route if scenario else None)
    waiting, places = deque(changes), tape.curves["position_m"].points()
    t_s, position_m = 0.0, 0.0
    signals, side_routes = [], {span.number for span in track.spans[:1] if span.side_route}
    for span in track.spans:
        while position_m < span.end_m and (place := next(places, None)):
            t_s, position_m = place
        while waiting and waiting[0]["t_s"] < t_s:
            track.replay(waiting.popleft())
        if (beyond := track.after(span)) and beyond.side_route:
            side_routes.add(beyond.number)
        only_a_joint = not span.has_signal and span.signal == "green"
        signals.append(
            {
                "start_m": span.start_m,
                "at_m": span.end_m,
                "target_m": span.target_m,
                "aspect": None if only_a_joint else span.signal,
                "name": span.plan.name,
                "station": span.plan.station,
            }
        )
    limits = [
        {"from_m": row.from_m, "to_m": row.to_m, "speed_kmh": row.speed_kmh}
        for row in track.limits()
        if not row.side_route_of or row.side_route_of in side_routes
    ]
    return {"signals": signals, "limits": limits}
