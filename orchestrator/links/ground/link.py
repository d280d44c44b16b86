"""Joins MPD-N's two radio wires to a broker.

What comes down becomes a `ground_limit` step, so the run replays with no broker. What goes up is
read from the `uplink` wire, and changes nothing in the run.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Final

from bus.text import tr
from bus.timebase import SECOND
from orchestrator.engine.emulator import Emulator
from orchestrator.errors import InputError
from orchestrator.links.ground import embedded
from orchestrator.links.ground.address import read_address
from orchestrator.links.ground.payloads import (
    LIMIT_KEYS,
    Order,
    Refusal,
    encode,
    explain,
    read_order,
)
from orchestrator.links.ground.radio import Radio
from orchestrator.links.ground.store import Store
from orchestrator.recording.batch import Batch
from orchestrator.session import Attachment, Session
from railway.user_input.notices import notify
from railway.user_input.schema import Misplaced

FIRST_ATTEMPT_S: Final = 5.0
EMBEDDED_START_S: Final = 60.0
DRAIN_S: Final = 30.0
"""The longest that a run waits for a connected broker to catch up."""
ORDERS_A_CYCLE: Final = 16
TAKEN_WITHIN_NS: Final = 2 * SECOND
ATTEMPTS: Final = 3
LOGGED_REFUSALS: Final = 20


@dataclass(slots=True)
class _Given:
    """The latest order of a number."""

    order: Order
    given_ns: int
    attempts: int = 1
    taken: bool = False


class GroundLink(Attachment):
    def __init__(self, url: str, ca: Path | None) -> None:
        self.address = read_address(url, ca)
        self._listener = embedded.listen(self.address.port) if self.address.embedded else None
        if self._listener:
            self.address = replace(self.address, port=self._listener.getsockname()[1])
        self._store = Store()
        self._radio: Radio | None = None
        self._given: dict[int, _Given] = {}
        self._uplink: dict[str, Any] | None = None
        self._reports = self._refusals = 0
        self._was_down = self._ended = False

    def start(self, session: Session) -> None:
        if "mpd_n" not in session.rig.rack.slots:
            raise InputError(tr("--mqtt: MPD-N is not fitted to this scenario's locomotive"))
        self._session, self._rig = session, session.rig
        self._radio = Radio(self.address, self._store, self._listener)
        self._radio.tried.wait(EMBEDDED_START_S if self._listener else FIRST_ATTEMPT_S)
        if self._listener:
            notify(tr("MQTT broker at {address}", address=self.address))

    def before_cycle(self, rig: Emulator) -> None:
        if self._radio is None:
            return
        for _ in range(min(len(self._radio.heard), ORDERS_A_CYCLE)):
            try:
                order = read_order(self._radio.heard.popleft())
            except Refusal as refusal:
                self._refuse(str(refusal), refusal.mark)
            else:
                self._give(_Given(order, rig.next_cycle_ns))

    def observe(self, batch: Batch) -> None:
        if self._radio is None or self._ended:
            return
        uplink = self._rig.rack.harness.levels["uplink"]
        if uplink and uplink != self._uplink:
            self._report(dict(uplink))
        self._uplink = uplink
        if len(self._store) > self._store.capacity // 2:
            self._catch_up()
        if self._rig.over:
            self._end()
        self._log_notices(self._radio)

    def close(self) -> None:
        if self._radio:
            self._radio.close()
        elif self._listener:
            self._listener.close()

    def _give(self, given: _Given) -> None:
        try:
            self._rig.act({"ground_limit": given.order.limit})
        except Misplaced as error:
            self._refuse(explain(error), given.order.id)
        else:
            self._given[given.order.number] = given

    def _report(self, report: dict[str, Any]) -> None:
        answers = report.pop("answers", ())
        self._reports += 1
        self._send("report", seq=self._reports, **report)
        for answer in answers:
            given = self._match(answer)
            status = "accepted" if answer["speed_kmh"] else "withdrawn"
            self._send("ack", id=given.order.id if given else None, status=status, **answer)
        for held in report.get("limits", ()):
            self._match(held)
        self._repeat_unheard()

    def _match(self, limit: dict[str, Any]) -> _Given | None:
        """The order that MPD-N thereby shows to have taken."""
        given = self._given.get(limit["number"])
        if given is None or given.order.limit != {key: limit[key] for key in LIMIT_KEYS}:
            return None
        given.taken = True
        return given

    def _repeat_unheard(self) -> None:
        """MPD-N is reporting, but was off or hung when these came."""
        rig = self._rig
        for number, given in list(self._given.items()):
            if given.taken or rig.now_ns - given.given_ns < TAKEN_WITHIN_NS:
                continue
            del self._given[number]
            if given.attempts < ATTEMPTS:
                self._give(_Given(given.order, rig.next_cycle_ns, given.attempts + 1))
            else:
                self._refuse(tr("MPD-N did not take it"), given.order.id)

    def _refuse(self, reason: str, mark: str | None) -> None:
        self._send("ack", id=mark, status="rejected", reason=reason)
        self._refusals += 1
        if self._refusals <= LOGGED_REFUSALS:
            self._log(
                "warning", tr("a limit from the ground is rejected"), reason=ascii(reason)[1:-1]
            )

    def _send(self, topic: str, **fields: Any) -> None:
        dropped = self._store.dropped
        self._store.add(topic, encode({"t_s": self._rig.now_ns / SECOND, **fields}))
        if self._store.dropped and not dropped:
            self._log("warning", tr("the store is full, and its oldest messages give way"))

    def _catch_up(self) -> None:
        """A run can be far faster than a broker. Only one that is connected is waited for."""
        self._store.wait_until_empty(lambda: bool(self._radio and self._radio.connected), DRAIN_S)

    def _end(self) -> None:
        self._ended = True
        self._catch_up()
        if unsent := len(self._store) + self._store.dropped:
            self._log("warning", tr("messages never reached the broker"), count=unsent)

    def _log_notices(self, radio: Radio) -> None:
        while radio.notices:
            trouble = radio.notices.popleft()
            if trouble:
                self._log("warning", tr("the ground link is down"), reason=trouble)
            else:
                self._log("warning" if self._was_down else "info", tr("the ground link is up"))
            self._was_down = bool(trouble)

    def _log(self, level: str, message: str, **fields: Any) -> None:
        self._session.log(level, message, "mpd_n", broker=str(self.address), **fields)
