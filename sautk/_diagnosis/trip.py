"""The signs in a trip's records. A cassette holds such records; `buses` makes them from frames.

Every limit here is ours, set so that no healthy trip reaches it.
"""

from math import cos, hypot, inf, radians
from typing import Any, Final

from bus.wiring.units import FITTINGS
from sautk._diagnosis.signs import Log, parts_of

Record = dict[str, Any]

READY_S: Final = 10
GAP_S: Final = 2.5
DARK_S: Final = 2
"""A decoder that kept its supply gives its aspect sooner after a restart."""
NO_FIX_S: Final = 12
DECODING_S: Final = 9
"""By then the cab signal has caught up with a section's boundary."""
STALLED_S: Final = 70
"""BS-DPS gives up its sensors after 76 s of traction at a standstill."""
JUMP_KMH: Final = 10
CLOCK_JUMP_S: Final = 5
CLOCK_DRIFT_S: Final = 2.5
METRES_A_DEGREE: Final = 111_195
STRETCH_M: Final = 300
ODOMETER_SHARE: Final = 0.02
FIX_ERROR_M: Final = 6
FIX_AGE_S: Final = 1.2
LEAST_CHARGE_MPA: Final = 0.45
MAX_REMARKS: Final = 5
_CODED: Final = ("green", "yellow", "red_yellow")


class Trip:
    def __init__(self) -> None:
        self.log = Log()
        self.stalls_s: list[float] = []
        """When 01-13 came from pulling against the brakes, which is no failure."""
        self.uncoded_s: list[float] = []
        """When the rail code ended where the record cannot say whether it should have."""
        self.speed_kmh = 0.0
        """The last that was known."""
        self.tells_position = True
        self.neighbours: set[str] = set()
        """The blocks whose links were told of. At power-on BS-SN tells of all that are fitted."""
        self._begin(inf)

    def _begin(self, t_s: float) -> None:
        self._began_s = self._moved_s = self._fix_s = self._boundary_s = t_s
        self._motion: Record | None = None
        self._aspect: str | None = None
        self._clock_s: float | None = None
        self._anchor: tuple[Record, Record] | None = None
        self._fix: Record | None = None
        self._rest_fix: Record | None = None
        self._placed = self._allowed = self._stalled = self._powered = self._restarted = False
        self._plain_track = False
        """Nothing has told of a line with sections, some of which might be uncoded."""
        self._creep: list[float] = []
        self._charged_mpa = LEAST_CHARGE_MPA
        self.speed_kmh = 0.0

    def take(self, record: Record) -> None:
        """Raises KeyError or TypeError if the record lacks what its kind has."""
        t_s = self.log.end_s = record["t_s"]
        if self._began_s == inf:
            self._begin(t_s)
        if read := getattr(self, f"_on_{record['kind']}", None):
            read(t_s, record)
        if "unix_s" in record:
            self._watch_clock(t_s, record["unix_s"] - t_s)

    def _on_power_on(self, t_s: float, record: Record) -> None:
        self.log.clear(t_s)
        moving = self._motion if self.speed_kmh > 1 and not record.get("joined") else None
        if moving:
            self.log.mark("restart", moving["t_s"], t_s)
        self._begin(t_s)
        self._restarted = moving is not None
        self._plain_track = record.get("sections") == 0

    def _on_damage(self, t_s: float, record: Record) -> None:
        """What the file has lost is no gap in the record."""
        self._motion = self._anchor = None
        self._fix_s = self._boundary_s = self._moved_s = t_s
        self.speed_kmh, self._creep = 0.0, []

    def _on_diagnostic(self, t_s: float, record: Record) -> None:
        code, active = str(record["code"]), bool(record["active"])
        if code == "01-13" and active and self._rest_fix and t_s - self._moved_s > STALLED_S:
            self.stalls_s[MAX_REMARKS - 1 :] = [t_s]
            self._stalled = True
        if not (self._stalled and code in ("01-11", "01-12", "01-13")):
            for part in parts_of(code):
                self.log.set(part, active, t_s)
        if record.get("meaning") == "identity":
            self.log.set("identity", active, t_s)

    def _on_link(self, t_s: float, record: Record) -> None:
        """A lost link on the line has its code."""
        if fitting := FITTINGS.get(record["block"]):
            self.neighbours.add(fitting.name)
            if fitting.unit.on_can:
                self.log.set(f"lost:{fitting.name}", not record["up"], t_s)

    def _on_brake_pipe(self, t_s: float, record: Record) -> None:
        """After a restart BS-SN does not know that the EPK emptied the pipe."""
        soon = t_s - self._began_s < READY_S and self._began_s > READY_S
        self.log.set("pipe_broken", bool(record["broken"]) and not soon, t_s)

    def _on_generator(self, t_s: float, record: Record) -> None:
        self._boundary_s, self._plain_track = t_s, False

    def _on_section(self, t_s: float, record: Record) -> None:
        self._on_generator(t_s, record)
        self._placed = bool(record["number"])

    def _on_transmitter(self, t_s: float, record: Record) -> None:
        self._plain_track = False

    def _on_plain_track(self, t_s: float, record: Record) -> None:
        self._plain_track = True

    def _on_button(self, t_s: float, record: Record) -> None:
        self._allowed |= bool(record["accepted"]) and record["name"] not in ("rb", "rbs")

    def _on_signal(self, t_s: float, record: Record) -> None:
        """A code may rightly end at a boundary: at a red signal, a siding or an uncoded line."""
        log, before, aspect = self.log, self._aspect, record["aspect"]
        self._powered |= bool(record["epk_powered"])
        log.set("epk", not record["epk_powered"] and self._powered, t_s)
        if aspect == before:
            return
        if self._restarted and t_s - self._began_s > DARK_S:
            log.mark("cold_start", self._began_s, t_s)
        self._restarted = False
        standing = t_s - self._moved_s > DECODING_S
        inside = t_s - self._boundary_s > DECODING_S and not self._allowed
        known = self._placed or (self._plain_track and before == "green")
        if before in _CODED and aspect in ("white", "red") and (standing or (inside and known)):
            log.set("code_lost", True, t_s)
        elif before in _CODED and aspect in ("white", "red") and inside:
            self.uncoded_s[MAX_REMARKS - 1 :] = [t_s]
        elif aspect in _CODED:
            log.set("code_lost", False, t_s)
        log.set("signal_dark", aspect is None and self.speed_kmh > 1, t_s)
        self._aspect, self._allowed = aspect, False

    def _on_motion(self, t_s: float, record: Record) -> None:
        log, before, speed_kmh = self.log, self._motion or record, record["speed_kmh"]
        self._motion, ready = record, t_s - self._began_s > READY_S
        if t_s - before["t_s"] > GAP_S:
            log.mark("record_gap", before["t_s"], t_s)
            self._fix_s, self._anchor = t_s, None
        log.set("speed_blank", speed_kmh is None and ready, t_s)
        if speed_kmh is not None:
            if abs(speed_kmh - self.speed_kmh) > JUMP_KMH and before["speed_kmh"] is not None:
                log.mark("speed_jump", t_s, t_s)
            self.speed_kmh = float(speed_kmh)
        if speed_kmh or (speed_kmh is None and t_s - self._fix_s > NO_FIX_S):
            self._moved_s, self._rest_fix, self._stalled = t_s, None, False
        if not speed_kmh:
            self._anchor = None
        if self.tells_position and t_s - self._fix_s > NO_FIX_S:
            log.set("no_position", True, max(self._fix_s, t_s - NO_FIX_S / 2))
        if "distance_m" in record:
            self._watch_distance(t_s, before.get("distance_m"), record["distance_m"])
        self._watch_pipe(t_s, before["brake_pipe_mpa"], record["brake_pipe_mpa"])

    def _watch_distance(self, t_s: float, before_m: float | None, now_m: float | None) -> None:
        """Within a section, and short of its target, the distance only runs down."""
        self._placed = now_m is not None
        if now_m is None or before_m is None:
            self._boundary_s = self._boundary_s if now_m == before_m else t_s
        elif not (now_m > 0 and 0 <= before_m - now_m <= self.speed_kmh / 3.6 + 10):
            self._boundary_s = t_s

    def _watch_pipe(self, t_s: float, before_mpa: float | None, now_mpa: float | None) -> None:
        """A valve lowers the pipe by 0.02 MPa a second; a leak, from full, by 0.01 now and then."""
        self._charged_mpa = max(self._charged_mpa, now_mpa or 0)
        if now_mpa == before_mpa:
            return
        if now_mpa is None or before_mpa is None or round(before_mpa - now_mpa, 2) != 0.01:
            self._creep = []
        elif self._creep or before_mpa >= self._charged_mpa:
            self._creep = [*self._creep[-2:], t_s]
            if len(self._creep) == 3 and 3.5 < t_s - self._creep[0] < 300:
                self.log.mark("pipe_creeps", self._creep[0], t_s)

    def _on_position(self, t_s: float, fix: Record) -> None:
        before, self._fix, self._fix_s = self._fix, fix, t_s
        self.log.set("no_position", False, t_s)
        if before and self.speed_kmh > JUMP_KMH and not _apart_m(before, fix):
            self.log.mark("frozen:MM_ALT_LONG", before["t_s"], t_s)
            self._anchor = None
            return
        self._rest_fix = self._rest_fix or fix
        if _apart_m(self._rest_fix, fix) > 2 * FIX_ERROR_M:
            self._moved_s, self._rest_fix = t_s, fix
        if not (
            self._motion and self._motion["speed_kmh"] and t_s - self._motion["t_s"] < FIX_AGE_S
        ):
            return
        motion, (first_fix, first) = self._motion, self._anchor or (fix, self._motion)
        true_m, run_m = _apart_m(first_fix, fix), abs(motion["position_m"] - first["position_m"])
        if self._anchor and max(true_m, run_m) < STRETCH_M:
            return
        self._anchor = fix, motion
        late_m = FIX_AGE_S * abs(motion["speed_kmh"] - first["speed_kmh"]) / 3.6
        if abs(run_m - true_m) > ODOMETER_SHARE * true_m + FIX_ERROR_M + late_m:
            self.log.mark("odometer_long" if run_m > true_m else "odometer_short", t_s, t_s)

    def _watch_clock(self, t_s: float, clock_s: float) -> None:
        off_s = abs(clock_s - (clock_s if self._clock_s is None else self._clock_s))
        if off_s > CLOCK_DRIFT_S:
            self.log.mark("clock_jump" if off_s > CLOCK_JUMP_S else "clock_drift", t_s, t_s)
        if off_s > CLOCK_DRIFT_S or self._clock_s is None:
            self._clock_s = clock_s


def _apart_m(one: Record, other: Record) -> float:
    north_deg = other["latitude_deg"] - one["latitude_deg"]
    east_deg = (other["longitude_deg"] - one["longitude_deg"]) * cos(radians(one["latitude_deg"]))
    return METRES_A_DEGREE * hypot(north_deg, east_deg)
