"""What PM10 has been told by its keys and of the codes, and what it has said of its link."""

from typing import Any

from bus.can import messages as can
from bus.memory.images import unseal
from bus.rs485 import characters, ports
from orchestrator.rules.contracts.code_list import CodeList
from orchestrator.rules.contracts.pm10.keypad import Form
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.statements.connectors import Connectors


class Pm10(BlockMonitor):
    profiles = ON_DEMAND

    def start(self) -> None:
        self.names = unseal(self.tap.memory["names"]) or ()
        self.line_codes, self.can_codes, self._form = CodeList(), CodeList(), Form()
        self.form: Any = self._form.shown
        self.train_data: tuple[Any, ...] = ()
        self.commands: tuple[Any, ...] = ()
        """The messages that this cycle's keys completed."""
        self._code_register = ports.register_of(self.tap.addresses[0], ports.ShowCode)
        self._link = self.use(Connectors).output("link", "up")

    def on_cycle(self) -> None:
        tap = self.tap
        self.train_data = self.commands = ()
        for register, _ in tap.new_words:
            if register == self._code_register:
                self._follow_codes()
        for message in tap.received:
            if type(message) is can.SautCode:
                self.can_codes.take(message)
        if "keypad" in tap.inbox.edges:
            typed = [self._form.press(key) for _, key in tap.inbox.edges["keypad"]]
            self.train_data = tuple(each for each in typed if type(each) is can.TrainData)
            self.commands = tuple(each for each in typed if type(each) is can.KeypadCommand)
            self.form = self._form.shown
        for event in tap.out.events:
            if event["kind"] == "link" and event["block"] == "bs_sn":
                self._link.give("up" if event["up"] else "down")

    def _follow_codes(self) -> None:
        """Of two entries in one cycle, a block that reads a port register sees only the last."""
        heard = filter(None, map(characters.parse, self.tap.inbox.line))
        words = [w for register, _, w in heard if register == self._code_register and w is not None]
        if len(words) > 1:
            self.line_codes = CodeList()
        elif words:
            self.line_codes.take(ports.decode(self._code_register, words[0]))
