"""BS-SN's cycle: hear, judge, act, record."""

from typing import Final

from blocks.bs_sn.broadcast import Broadcast
from blocks.bs_sn.can_side import CanSide
from blocks.bs_sn.diagnostics import Diagnostics
from blocks.bs_sn.display import Display
from blocks.bs_sn.generators import Generators
from blocks.bs_sn.inputs import read_inputs
from blocks.bs_sn.links import Links
from blocks.bs_sn.odometry import Odometry
from blocks.bs_sn.pipe import Pipe
from blocks.bs_sn.polling import Poller
from blocks.bs_sn.recorder import Recorder
from blocks.bs_sn.relapse import Relapse
from blocks.bs_sn.self_test import Memories
from blocks.bs_sn.situation import Situation
from blocks.bs_sn.steps import Valves
from blocks.bs_sn.systems import RULE_SETS
from blocks.bs_sn.train_profile import TrainProfile
from bus.block import Block, Inbox, Outbox, Setup
from bus.can import messages as can
from bus.memory.database import Database
from bus.memory.images import Constants, seal, unseal
from bus.rs485 import ports
from bus.rs485.characters import Poll
from bus.wiring.profiles import PROFILES
from bus.wiring.units import FITTINGS

_BS_DPS: Final = ports.BS_DPS[0]
_BS_PORT: Final = ports.BS_PORT[0]
_AT_REST: Final = ports.BkCommands()
_HANDLES: Final = {can.Key.RB: "rb", can.Key.RBS: "rbs"}


class BsSn(Block):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        configuration = unseal(self.memory["configuration"])
        blocks = configuration["blocks"]
        addresses = sorted(address for name in blocks for address in FITTINGS[name].addresses)
        s = self.situation = Situation(setup.now_ns)
        self.poller = Poller(addresses, setup.now_ns)
        self.can_side = CanSide(s, blocks)
        self.odometry = Odometry(s)
        self.generators = Generators(s, self.odometry)
        self.train = TrainProfile(s)
        self.pipe = Pipe(s)
        self.protection = RULE_SETS[configuration["profile"]](s, self._read_database(), setup.seed)
        self.recorder = Recorder(s, self.levels)
        self._memories = Memories(self.memory)
        self.diagnostics = Diagnostics(s, self.poller, self._memories, configuration)
        self.commands = _AT_REST
        self.epk_contact = False
        self.handles_down: set[int] = set()
        self._relapse = Relapse()
        self._display = Display(s, addresses)
        self._broadcast = Broadcast(self)
        self._two_cabs = ports.PM10[1] in addresses
        self._lacks_outputs = not {"bk", "bs_port"} <= set(blocks)
        self._wired_to_brakes = PROFILES[configuration["profile"]].service_brake
        self._constants: Constants | None = None
        self._profile: tuple[object, ...] = ()
        self._links = Links(s, self.poller, self.can_side, blocks)
        self._decoder_asking = self._tskbm_asking = False
        self.can_side.handlers.update(
            {
                can.SysKey: self._hear_key,
                can.TrainData: self.train.enter,
                can.SatelliteTime: self.recorder.correct_clock,
                can.GroundLimit: self._hear_limit,
                can.TskbmState: self._hear_tskbm,
                **self.protection.handlers(),
            }
        )

    def step(self, inbox: Inbox, out: Outbox) -> None:
        s, protection = self.situation, self.protection
        s.now_ns, s.events = inbox.now_ns, out.events
        panel = self._hear(inbox, out)
        self.diagnostics.update(self.odometry)
        self._keep_constants(out)
        protection.follow_track(self.generators, self.generators.update(self.poller))
        protection.follow_signal(self.can_side.transmitter)
        protection.decide(panel, self.diagnostics.can_brake)
        self._command()
        out.polls = self.poller.polls() + self.generators.polls + self._writes()
        out.can = self._broadcast.frames()
        self._links.report()
        braking = protection.valves is not Valves.REST
        outputs = self.commands.cut_traction, braking, self.epk_contact
        self.recorder.record(out, outputs, self.can_side.latest(can.MmAltLong))
        if self.recorder.journal:
            self.store(out, "journal", self.recorder.journal)

    def _hear(self, inbox: Inbox, out: Outbox) -> ports.PuPanel | None:
        s = self.situation
        self.recorder.check(inbox, out)
        if self.diagnostics.kio and "kio" in inbox.edges:
            self.diagnostics.kio.heard_ns = s.now_ns
        self.poller.hear(s.now_ns, inbox.line)
        panel = read_inputs(s, self.poller, self._two_cabs)
        self.can_side.hear(inbox.can)
        decoder = self.can_side.decoder
        if decoder and self._lacks_outputs:
            s.cab = 1 + decoder.cab_2
        asking = decoder is not None and decoder.vigilance_request
        if asking and not self._decoder_asking:
            self.protection.vigilance.say_aspect()
        self._decoder_asking = asking
        self.pipe.update(vented=not (decoder and decoder.epk_powered and s.epk_key))
        cut = self.pipe.open or (s.switch_saut and self.commands.cut_traction)
        s.traction = s.controller and not cut
        self.odometry.update(self.poller)
        if inputs := self.poller.latest(_BS_PORT, ports.PortInputs):
            self.train.read_toggle(inputs.single_mode)
        return panel

    def _hear_key(self, message: can.SysKey) -> None:
        if message.action != can.PRESS:
            self.handles_down.discard(message.key)
        elif message.key == can.Key.VK:
            self.protection.press_vk()
        elif message.key in _HANDLES:
            self.handles_down.add(message.key)
            accepted = self.protection.answer() or self._decoder_asking
            self.situation.note("button", name=_HANDLES[can.Key(message.key)], accepted=accepted)

    def _hear_limit(self, limit: can.GroundLimit) -> None:
        self._broadcast.reply(self.protection.limits.take_ground_limit(limit))

    def _hear_tskbm(self, message: can.TskbmState) -> None:
        if message.check_request and not self._tskbm_asking:
            self.protection.vigilance.ask("tskbm")
        self._tskbm_asking = message.check_request

    def _read_database(self) -> Database | None:
        return Database.read(self.memory["database_general"], self.memory["database_sections"])

    def _keep_constants(self, out: Outbox) -> None:
        """Take BS-DPS's constants into RAM, and use nothing that fails its CRC."""
        s, bad, sections = self.situation, self._memories.bad, self.protection.sections
        if self._constants is None and (found := self.poller.devices[_BS_DPS].constants):
            self._constants = found
            self.store(out, "ram_constants", seal(found))
        usable = "database_general" not in bad and "database_sections" not in bad
        if usable != (sections.database is not None):
            sections.use(self._read_database() if usable else None)
        measured = self.protection.meter.measured
        profile = self._constants, measured, s.ept, self.train.single, self.train.data
        if self._constants and profile != self._profile:
            self._profile = profile
            self.train.apply(self._constants, measured, self.protection.WHISTLE_S)

    def _command(self) -> None:
        s, protection = self.situation, self.protection
        ready = self._constants is not None and self.can_side.decoder is not None
        failed = self._relapse.holds(self.diagnostics.stop or self.can_side.decoder_lost, s.now_ns)
        self.epk_contact = ready and not (failed or protection.drop_epk)
        cut = protection.cut_traction or self.pipe.open or (s.controller and not self.epk_contact)
        if not (cut and s.switch_saut and self._wired_to_brakes):
            self.commands = _AT_REST
            return
        lap, brake = protection.valves is not Valves.REST, protection.valves is Valves.BRAKE
        valves = (False, False, lap, brake) if s.ept else (lap, brake, False, False)
        self.commands = ports.BkCommands(True, *valves)

    def _writes(self) -> list[Poll]:
        s, side = self.situation, self.can_side
        writes: list[Poll] = [
            ports.encode(ports.BK[s.cab - 1], self.commands),
            ports.encode(_BS_PORT, ports.PortOutputs(self.epk_contact)),
            ports.encode(_BS_DPS, ports.DpsTraction(s.traction)),
        ]
        if self._two_cabs:
            writes.append(ports.encode(ports.BK[2 - s.cab], _AT_REST))
        if self._lacks_outputs:
            writes = [write for write in writes if write[0] >> 4 in self.poller.devices]
        flags = ports.ShowFlags(
            s.switch_saut,
            side.decoder is not None and side.decoder.epk_powered,
            self.recorder.linked,
            s.backwards,
            self.protection.asking,
            self.protection.valves is not Valves.REST,
            self.train.single,
            side.decoder_lost,
            side.mpd_lost,
            side.idle_decoder_lost,
        )
        return writes + self._display.polls(flags, self.diagnostics.codes)
