"""Reading one block's own outputs in the middle of a run."""

from typing import Any

from bus.can import messages as can_messages
from bus.rs485 import characters, ports
from bus.wiring.units import Fitting
from bus.wiring.wires import in_cab
from orchestrator.engine.emulator import Emulator
from orchestrator.recording.batch import Batch, Observer
from orchestrator.suites.conform.catalogue import Probe
from railway.user_input.spelling import read_number


class Tap(Observer):
    """Keeps the last of each message: on CAN, and at the block's addresses on the line."""

    def __init__(self, fitting: Fitting) -> None:
        self._fitting = fitting
        self._messages: dict[str, Any] = {}

    def observe(self, batch: Batch) -> None:
        for _, chars in batch.line:
            heard = characters.decode(chars)
            if heard and heard.address in self._fitting.addresses and heard.word is not None:
                if port := ports.BY_REGISTER.get(heard.register):
                    self._messages[port.name] = port.layout.unpack(heard.word)._asdict()
        for _, identifier, data, _ in batch.can:
            if spec := can_messages.BY_FRAME.get((identifier, len(data))):
                self._messages[spec.name] = can_messages.decode((identifier, data))._asdict()

    def fault(self, probe: Probe, rig: Emulator) -> str | None:
        """What is wrong, if anything is."""
        rig.flush()
        name, _, part = probe.of.partition(".")
        if name.isupper():
            if name not in self._messages:
                return f"no {name} was seen by {probe.at_s:g} s"
            value = self._messages[name]
        else:
            value = rig.rack.harness.levels[in_cab(name, self._fitting.cab)]
        if part and value is not None:
            value = value.get(part) if isinstance(value, dict) else value[int(part)]
        if type(value) in (int, float) and probe.equals != "blank":
            held = abs(value - read_number(probe.equals)) <= probe.within + 1e-9
        else:
            held = _word(value) == probe.equals
        wanted = probe.equals + (f" ±{probe.within:g}" if probe.within else "")
        return None if held else f"{probe.of} is {_word(value)} at {probe.at_s:g} s, not {wanted}"


def _word(value: Any) -> str:
    if value is None:
        return "blank"
    if isinstance(value, tuple):
        return " ".join(map(_word, value))
    return f"{value:g}" if isinstance(value, float) else str(value).lower()
