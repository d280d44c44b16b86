"""BS-SN's checks of its own memories and of its line (Appendix Б, address 15)."""

from collections import deque
from typing import Final

from bus.memory.images import is_valid
from bus.timebase import SECOND, Period, Persistence

LINE_ERRORS_A_MINUTE: Final = 30
MINUTE_NS: Final = 60 * SECOND
HEARTBEAT_NS: Final = 3 * SECOND
DATABASE_PERIOD_NS: Final = 10 * SECOND
"""The databases are large, so their CRCs are checked less often than the small areas (ours)."""


class LineErrors:
    """More than 30 in any 60 s."""

    def __init__(self) -> None:
        self.excessive = False
        self._times_ns: deque[int] = deque(maxlen=LINE_ERRORS_A_MINUTE + 1)
        self._calm = Persistence(2 * SECOND)

    def count(self, now_ns: int, errors: int) -> None:
        times_ns = self._times_ns
        if errors:
            times_ns.extend([now_ns] * errors)
        elif not self.excessive:
            return
        over = len(times_ns) > LINE_ERRORS_A_MINUTE and now_ns - times_ns[0] < MINUTE_NS
        calm = self._calm.held(not over, now_ns)
        self.excessive = over or (self.excessive and not calm)


class Heartbeat:
    def __init__(self, now_ns: int) -> None:
        self.heard_ns = now_ns

    def alive(self, now_ns: int) -> bool:
        return now_ns - self.heard_ns < HEARTBEAT_NS


class Memories:
    """Which regions fail their CRC. The section table is checked at power-on only."""

    def __init__(self, memory: dict[str, bytes]) -> None:
        self._memory = memory
        self._valid: dict[str, bytes] = {}
        self._database_check = Period(DATABASE_PERIOD_NS)
        self.bad: set[str] = set()
        self._check("database_sections")

    def check(self, now_ns: int) -> None:
        self._check("ram_constants")
        self._check("cassette_flash")
        if self._database_check.due(now_ns):
            self._check("database_general")
            self._check("database_additions")
            self._check("cassette_database")

    def _check(self, region: str) -> None:
        image = self._memory.get(region)
        if image is None or image is self._valid.get(region) or is_valid(image):
            self._valid[region] = image or b""
            self.bad.discard(region)
        else:
            self.bad.add(region)
