"""The codes that BS-SN says are on."""

from typing import Any, Final

from bus.can import messages as can
from bus.rs485 import ports
from bus.signals import Code
from orchestrator import codes
from orchestrator.rules.monitor import BlockMonitor

TRANSDUCERS: Final = frozenset(Code(ports.DD_I[0], error) for error in (2, 4, 8))


def _code_of(event: dict[str, Any]) -> Code:
    """One that Appendix Б lacks is 00-00, which nothing can cause."""
    meaning = codes.meaning_of(event) or next(iter(codes.BY_CODE.get(event["code"], ())), None)
    if meaning is None:
        return Code(0, 0)
    identity = meaning.address in ports.IDENTIFIED and meaning.at_power_on and meaning.error < 10
    return Code(meaning.address, meaning.error, identity)


class Raised(BlockMonitor):
    kinds = ("bs_sn",)

    def start(self) -> None:
        self.on: set[Code] = set()
        self.new: list[Code] = []
        """Those that appeared in this cycle."""
        self._stopping: dict[int, list[Code]] = {}
        """By the leading cab, for as long as `on` stays as it is."""

    def on_cycle(self) -> None:
        self.new = []
        for event in self.tap.out.events:
            if event["kind"] == "diagnostic":
                code = _code_of(event)
                (self.on.add if event["active"] else self.on.discard)(code)
                self.new += [code] * event["active"]
                self._stopping = {}

    @property
    def cab(self) -> int:
        """The leading one, as BS-SN has heard."""
        if self.scene.locomotive.cabs == 1:
            return 1
        keyed = {
            cab
            for cab, (pu, bk) in enumerate(zip(ports.PU, ports.BK, strict=True), 1)
            for word in (self.tap.read(pu, ports.PuPanel, 1), self.tap.read(bk, ports.BkInputs, 1))
            if word and word.cab_key
        }
        if len(keyed) == 1:
            return keyed.pop()
        decoder = self.tap.heard(can.DksvState)
        return 1 + decoder.cab_2 if decoder else 1

    @property
    def stopping(self) -> list[Code]:
        """Those whose reaction is to stop the train. A block of the idle cab has none."""
        if not self.on:
            return []
        if (cab := self.cab) not in self._stopping:
            self._stopping[cab] = self._find_stopping(cab)
        return self._stopping[cab]

    def _find_stopping(self, cab: int) -> list[Code]:
        found = sorted(TRANSDUCERS) if self.on >= TRANSDUCERS else []
        for code in sorted(self.on):
            stops = any(meaning.stops for meaning in codes.BY_CODE.get(str(code), ()))
            if stops and codes.CAB_OF_ADDRESS.get(code.address, cab) == cab:
                found.append(code)
        return found
