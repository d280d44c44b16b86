"""The sense stage: the leading cab's words on the line, and CAN, made into one value."""

from typing import Final

from blocks.bs_sn.notes import Notes
from blocks.bs_sn.sense.can_side import CanSide
from blocks.bs_sn.sense.odometry import Odometry
from blocks.bs_sn.sense.pipe import Pipe
from blocks.bs_sn.sense.polling import Poller
from blocks.bs_sn.sense.sensed import Sensed
from bus.block import Inbox
from bus.rs485 import ports

_DD_I: Final = ports.DD_I[0]


class Senses:
    def __init__(
        self, notes: Notes, blocks: tuple[str, ...], at_saut: bool, now_ns: int, algorithm: int
    ) -> None:
        self.poller = Poller(blocks, now_ns, algorithm)
        self.odometry = Odometry()
        self._can, self._pipe = CanSide(blocks, now_ns), Pipe(notes)
        self._cab_by_decoder = not {"bk", "bs_port"} <= set(blocks)
        self._cab, self._switch_saut = 1, at_saut
        self._circuits = ports.BkInputs(True, False, False, False, False, False, False)

    def read(self, inbox: Inbox, cut_ordered: bool) -> Sensed:
        """With PU or BK silent, the switch and the reverser are taken to stay where they were."""
        now_ns, latest, odometry = inbox.now_ns, self.poller.latest, self.odometry
        can, pipe = self._can, self._pipe
        self.poller.hear(now_ns, inbox.line)
        messages = can.hear(now_ns, inbox.can)
        cab = self._cab = self._leading_cab() or self._cab
        if panel := self._panel(cab):
            self._switch_saut = panel.switch_saut
        heard = latest(ports.BK[cab - 1], ports.BkInputs)
        circuits = self._circuits = heard or self._circuits._replace(controller=False)
        toggle = latest(ports.BS_PORT[0], ports.PortInputs)
        (main_mpa,) = latest(_DD_I, ports.DdMainReservoir) or (None,)
        (pipe_mpa,) = latest(_DD_I, ports.DdBrakePipe) or (None,)
        (cylinder_mpa,) = latest(_DD_I, ports.DdCylinder) or (None,)
        first = latest(ports.PU[cab - 1], ports.PuPressure)
        second = latest(ports.PU_SECOND_HALF[cab - 1], ports.PuPressure)
        halves = [h.pressure_mpa for h in (first, second) if h and h.pressure_mpa is not None]
        vented = not (can.decoder and can.decoder.epk_powered and can.epk_key)
        pipe.update(now_ns, pipe_mpa, min(halves, default=0.0), vented)
        pipe.time_fall(now_ns, main_mpa)
        traction = circuits.controller and not (pipe.open or (self._switch_saut and cut_ordered))
        if messages and not odometry.speed_kmh:
            odometry.without_pulses.hear(now_ns, messages)
        odometry.update(now_ns, self.poller, cab, circuits.forward, traction)
        return Sensed(
            now_ns, odometry.speed_known, odometry.speed_kmh, odometry.acceleration_ms2,
            odometry.backwards, odometry.position_m, odometry.run_m, odometry.state,
            cab, panel, self._switch_saut, toggle.single_mode if toggle else None,
            circuits.controller, traction, circuits.dynamic_brake, circuits.ept,
            main_mpa, pipe_mpa, cylinder_mpa, halves, pipe.tightness_s, pipe.broken, pipe.open,
            can.aspect, can.transmitter, can.epk_key, can.decoder, can.silent, messages,
        )  # fmt: skip

    def _panel(self, cab: int) -> ports.PuPanel | None:
        """A word without the cab's key is not the leading PU's own (our reading).

        Two replies at one address can merge into a valid word that says АЛС, but never into one
        that says so and keeps the key's bit.
        """
        panel = self.poller.latest(ports.PU[cab - 1], ports.PuPanel)
        return panel if panel and panel.cab_key else None

    def _leading_cab(self) -> int | None:
        """Each PU and BK has a vote, so one that is hung or lost cannot hold SAUT to the idle cab.

        The decoder, which tells of a change later than they do, settles a tie (our reading).
        """
        decoder, latest = self._can.decoder, self.poller.latest
        if decoder and self._cab_by_decoder:
            return 1 + decoder.cab_2
        if ports.PM10[1] not in self.poller.devices:
            return None
        for_second = [
            word.cab_key == second
            for second in (False, True)
            for word in (
                latest(ports.PU[second], ports.PuPanel),
                latest(ports.BK[second], ports.BkInputs),
            )
            if word
        ]
        if lead := 2 * sum(for_second) - len(for_second):
            return 1 + (lead > 0)
        return 1 + decoder.cab_2 if decoder and for_second else None
