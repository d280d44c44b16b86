"""The on-board database, as the depot builds it from the route."""

from bus.memory.database import Database, ObjectRow, SectionRow
from bus.signals import Voice
from railway.equipment import LONGITUDE_RAD_PER_M, ORIGIN_RAD
from railway.track import Track


def build_database(track: Track) -> Database:
    route = track.route
    if route is None:
        return Database()
    sections = tuple(
        SectionRow(
            span.start_m,
            span.end_m,
            span.setback_m,
            span.plan.gradient_permille,
            span.plan.generator != "none",
            span.coded,
            bool(span.plan.station),
            span.plan.buffer_stop,
            span.plan.side_kmh,
            span.moving,
            span.has_signal,
        )
        for span in track.spans
    )
    objects = [ObjectRow(item.at_m, Voice[item.kind.upper()]) for item in route.objects]
    objects += [ObjectRow(detector.at_m, Voice.HOT_BOX_DETECTOR) for detector in route.detectors]
    for before, span in zip(track.spans, track.spans[1:], strict=False):
        if span.plan.station and span.plan.station != before.plan.station:
            objects.append(ObjectRow(span.start_m, Voice.STATION))
    return Database(
        sections,
        tuple(track.limits()),
        tuple(sorted(objects)),
        route.start_km * 1000,
        all(span.moving for span in track.spans),
        (ORIGIN_RAD[1], LONGITUDE_RAD_PER_M),
    )
