"""What the page draws, as plain values.

`pm10` holds PM10's two output wires and nothing else, so the screen can show no more than PM10
received. The truth is kept apart, under `track`.
"""

from itertools import islice
from typing import Any, Final

from bus.text import bundled_text, joined, tr
from bus.timebase import SECOND
from bus.wiring.wires import BUTTONS, HANDLES
from orchestrator import codes
from orchestrator.session import Session
from sautk._cab import active, faults
from sautk._language import in_both

BEHIND_M: Final = 2000
AHEAD_M: Final = 6000
MAX_DRAWN: Final = 64
"""Of each kind of thing along the track, and of active faults."""
_FIGURES: Final = ("speed_kmh", "permitted_kmh", "distance_m", "aspect")


class View:
    def __init__(self, session: Session) -> None:
        self._rig, self._mode = session.rig, session.options.mode
        self._limits = self._rig.world.track.limits()

    def layout(self) -> dict[str, Any]:
        """What never changes during the run."""
        scenario = self._rig.scenario
        fittings = [slot.fitting for slot in self._rig.rack.slots.values()]
        return {
            "name": scenario.name,
            "title": in_both(bundled_text(scenario.name)),
            "driver": scenario.driver,
            "mode": self._mode,
            "top_kmh": scenario.locomotive.top_kmh,
            "train_m": scenario.train.length_m,
            "start_m": scenario.route.start_km * 1000 if scenario.route else 0,
            "blocks": [
                {
                    "name": fitting.name,
                    "kind": fitting.unit.kind,
                    "cab": fitting.cab,
                    "label": (fitting.unit.kind.upper().replace("_", "-"), fitting.unit.russian),
                    "job": in_both(fitting.unit.job),
                    "addresses": fitting.addresses,
                    "on_can": fitting.unit.on_can,
                }
                for fitting in fittings
            ],
            "faults": faults.catalogue(scenario, fittings),
            "codes": {code: _meaning(meanings) for code, meanings in codes.BY_CODE.items()},
        }

    def state(self) -> dict[str, Any]:
        rig = self._rig
        world, cab = rig.world, rig.world.cab
        controls, brakes = cab.controls, world.brakes
        way = "forward" if controls["forward"] else "reverse" if controls["reverse"] else "neutral"
        return {
            "t_s": rig.now_ns / SECOND,
            "pm10": {
                **dict(zip(_FIGURES, cab.sees("screen"), strict=True)),
                "details": cab.sees("screen_details"),
            },
            "cab_signal": cab.sees("cab_signal"),
            "lamps": {
                "vigilance": cab.sees("vigilance_lamp") or cab.sees("attention"),
                "traction_cut": world.traction_cut,
                "service_brake": world.service_brake,
                "whistle": world.epk.whistling and not world.epk.vented,
                "vented": world.epk.vented,
            },
            "controls": {
                "traction": controls["controller"],
                "brake": brakes.valve,
                "reverser": way,
                "switch": "saut" if rig.rack.harness.levels["switch_saut"] else "als",
                "epk_key": world.epk.key,
            },
            "awaits_release": brakes.awaits_release and not brakes.pipe_broken,
            "pressed": [name for name in BUTTONS + HANDLES if controls.get(name)],
            "blocks": {
                name: "off" if not slot.powered else "hung" if slot.hangs else "on"
                for name, slot in rig.rack.slots.items()
            },
            "faults": [active.tag(*each) for each in active.coming(rig)[:MAX_DRAWN]],
            "track": self._track(),
        }

    def _track(self) -> dict[str, Any]:
        rig, world = self._rig, self._rig.world
        track, route, head_m = world.track, rig.scenario.route, world.motion.position_m
        # A window that moves in strides lets the page keep its drawing between them.
        from_m, to_m = head_m // 500 * 500 - BEHIND_M, head_m // 500 * 500 + AHEAD_M
        first = track.span_at(from_m)
        spans = track.spans[first.number - 1 :][:MAX_DRAWN] if first else []
        limits = [
            (row.from_m, row.to_m, row.speed_kmh)
            for row in self._limits
            if row.to_m > from_m and row.from_m < to_m
            if not row.side_route_of or track.spans[row.side_route_of - 1].side_route
        ]
        objects: list[tuple[float, str]] = (
            [(item.at_m, item.kind) for item in route.objects] if route else []
        )
        objects += [(item.at_m, "hot_box_detector") for item in route.detectors] if route else []
        start_m = route.start_km * 1000 if route else 0
        limits += [
            (held["from_m"] - start_m, held["to_m"] - start_m, held["speed_kmh"])
            for held in (rig.rack.harness.levels["uplink"] or {}).get("limits", ())
            if held["speed_kmh"]
        ]
        ahead = world.moving_block.tail_m if world.moving_block else None
        return {
            "head_m": head_m,
            "speed_kmh": world.motion.speed_ms * 3.6,
            "train_ahead_m": ahead if ahead is not None and ahead < to_m else None,
            "scene": {
                "from_m": from_m,
                "to_m": to_m,
                "endless": route is None,
                "moving_block": world.moving_block is not None,
                "sections": [
                    {
                        "number": span.number,
                        "from_m": span.start_m,
                        "to_m": span.end_m,
                        "signal": span.signal,
                        "code": span.code.name.lower(),
                        "name": span.plan.name,
                        "station": span.plan.station,
                        "gradient_permille": span.plan.gradient_permille,
                        "generator": span.plan.generator != "none",
                    }
                    for span in spans
                    if span.start_m < to_m
                ],
                "limits": limits[:MAX_DRAWN],
                "objects": list(islice((o for o in objects if from_m < o[0] < to_m), MAX_DRAWN)),
            },
        }


def _meaning(meanings: tuple[codes.Meaning, ...]) -> tuple[str, str]:
    """In English and in Russian. The code alone does not tell two meanings apart."""
    return in_both(meanings[0].device + ": " + joined(tr(", or "), (m.english for m in meanings)))
