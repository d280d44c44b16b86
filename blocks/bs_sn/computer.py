"""BS-SN's cycle: sense, judge health, locate, protect, act.

Each stage is given the values of those before it and returns its own. Only two values come round
from the cycle before: the ruling and the orders.
"""

from mypy_extensions import mypyc_attr

from blocks.bs_sn.act.broadcast import Broadcast
from blocks.bs_sn.act.commands import Commands, Orders
from blocks.bs_sn.act.display import Display
from blocks.bs_sn.act.recorder import Recorder
from blocks.bs_sn.health.diagnostics import Diagnostics, Health
from blocks.bs_sn.health.links import Links
from blocks.bs_sn.locate.generators import Generators
from blocks.bs_sn.locate.locator import Locator
from blocks.bs_sn.notes import Notes
from blocks.bs_sn.protect.moment import Moment, Ruling
from blocks.bs_sn.protect.systems import RULE_SETS
from blocks.bs_sn.protect.train_profile import TrainProfile
from blocks.bs_sn.sense.senses import Senses
from bus.block import Block, Inbox, Outbox, Setup
from bus.can import messages as can
from bus.memory.database import Database
from bus.memory.images import Constants, seal, unseal
from bus.rs485 import ports
from bus.timebase import SECOND, Period
from bus.wiring.profiles import PROFILES


@mypyc_attr(allow_interpreted_subclasses=True)
class BsSn(Block):
    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        configuration, now_ns = unseal(self.memory["configuration"]), setup.now_ns
        blocks, profile = configuration["blocks"], PROFILES[configuration["profile"]]
        notes = self._notes = Notes(speaks=profile.service_brake)
        self._senses = Senses(notes, blocks, profile.supervises, now_ns, configuration["algorithm"])
        poller = self._poller = self._senses.poller
        self._diagnostics = Diagnostics(notes, setup, self.memory, poller)
        self._links = Links(notes, poller, blocks, now_ns)
        self._generators = Generators(poller, self._senses.odometry)
        self._locator = Locator(notes, self._generators, "pu" not in blocks and profile.supervises)
        self._train = TrainProfile(notes, profile)
        self._protection = RULE_SETS[configuration["profile"]](notes, setup.seed)
        self._kept, self._keeping = unseal(self.memory.get("limits", b"")), Period(SECOND)
        if self._kept:
            self._protection.limits.resume(self._kept)
        self._commands = Commands(poller.devices, profile.service_brake)
        self._display = Display(notes, poller.devices)
        self._broadcast = Broadcast(now_ns)
        self._recorder = Recorder(self.levels, now_ns)
        self._constants: Constants | None = None
        self._database: Database | None = None
        self._database_usable = self._ready = False
        self._ruling, self._orders = Ruling(), Orders()

    def step(self, inbox: Inbox, out: Outbox) -> None:
        self._notes.events = out.events
        sensed = self._senses.read(inbox, self._orders.bk.cut_traction)
        odometry, kio_heard = self._senses.odometry, "kio" in inbox.edges
        health = self._diagnostics.judge(sensed, odometry, self._orders.bk, kio_heard)
        self._keep_memories(health, out)
        place = self._locator.update(sensed, self._database)
        train = self._train.update(sensed, self._constants, self._ruling.measured, health.can_brake)
        moment = Moment(sensed, place, train, health.can_brake, self._ruling)
        self._ruling = self._protection.rule(moment)
        self._ready = self._ready or (sensed.speed_known and self._constants is not None)
        self._orders = self._commands.give(sensed, self._ruling, self._ready, health.stop)
        self._links.report(sensed)
        if out.events or self._keeping.due(inbox.now_ns):
            self._keep_limits(out)
        self._tell(moment, health, inbox, out)

    def _keep_memories(self, health: Health, out: Outbox) -> None:
        """Take BS-DPS's constants into RAM, and use no database that fails its CRC."""
        if self._constants is None and (found := self._poller.devices[ports.BS_DPS[0]].constants):
            self._constants = found
            self.store(out, "ram_constants", seal(found))
        if health.database_usable != self._database_usable:
            self._database_usable = health.database_usable
            areas = self.memory["database_general"], self.memory["database_sections"]
            additions = self.memory.get("database_additions")
            self._database = Database.read(*areas, additions) if health.database_usable else None
            self._recorder.sections = len(self._database.sections) if self._database else None

    def _keep_limits(self, out: Outbox) -> None:
        if (kept := self._protection.limits.to_keep()) != self._kept:
            self._kept = kept
            self.store(out, "limits", seal(kept))

    def _tell(self, m: Moment, health: Health, inbox: Inbox, out: Outbox) -> None:
        s, ruling, orders, recorder = m.sensed, self._ruling, self._orders, self._recorder
        recorder.check(inbox, s.messages, out)
        out.polls = self._poller.polls() + self._generators.polls + self._commands.polls(s, orders)
        out.polls += self._display.polls(m, ruling, health.codes, recorder.linked)
        self._poller.asked = out.polls
        messages = self._broadcast.messages(m, ruling, orders, health.codes, recorder.unix_s)
        out.can = [can.encode(message) for message in self._protection.replies + messages]
        if journal := recorder.record(s, ruling, orders, out):
            self.store(out, "journal", journal)
