"""Which words on the line BS-SN need not use, and what the others say of the locomotive."""

from typing import Any, Final

from bus.can.messages import TrainData
from bus.rs485 import ports
from orchestrator.rules.codes.shown import Shown
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.statements.connectors import Connectors
from orchestrator.rules.statements.names import port_keys

BS_DPS: Final = ports.BS_DPS[0]
OPEN_PIPE_MPA: Final = 0.35
PIPE_BELOW_MPA: Final = 0.04
"""With the pipe so low, or so far under the equalising reservoir, traction may count as cut."""
_POLLED: Final[tuple[type[Any], ...]] = (
    *(ports.DpsSpeed, ports.DpsState, ports.PuPanel, ports.PuPressure, ports.BkInputs),
    *(ports.DdMainReservoir, ports.DdBrakePipe, ports.DdCylinder, ports.PortInputs),
)
_COMMAND: Final = ports.SPECS[ports.Command].selector
_CONTROLS: Final = frozenset(
    register
    for register, spec in ports.BY_REGISTER.items()
    if spec.name in ("PU_PANEL", "PU_PRESSURE", "BK_INPUTS", "DD_BRAKE_PIPE", "PORT_INPUTS")
)


class Words(BlockMonitor):
    """None is "cannot say"."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self._connectors, self._shown = self.use(Connectors), self.use(Shown)
        self._polled = {
            register: self._connectors.trace(key)
            for register, key in port_keys(self._connectors.addresses, True).items()
            if ports.BY_REGISTER[register].layout.message in _POLLED
        }
        self.doubted = frozenset(register >> 4 for register in self._polled)
        """The addresses whose identity it is reading, of which a port has fallen silent or spoken
        out of turn, or whose link it shows as lost."""
        self.cab: int | None = None
        """The one that leads."""
        self.single: bool | None = None
        self.os_down = self.pipe_charged = False
        self._two_cabs = "pm10_2" in self._connectors.fitted
        self._toggle: bool | None = None
        self._decoder = self._connectors.trace("dksv_state")
        self._decoded: Any = None
        self._codes = self._shown.names
        self._commanded: set[int] = set()
        self._unheard: set[int] = set()

    def on_cycle(self) -> None:
        tap, codes = self.tap, self._shown.names
        if not tap.out.wake_ns:
            return
        unsettled = bool(self.doubted or tap.misplaced) or codes is not self._codes
        for register, _ in tap.new_polls:
            unsettled = unsettled or register & 15 == _COMMAND
        if moved := unsettled or self._connectors.fading:
            self._codes = codes
            self._find_doubts()
        for register, _ in tap.new_words:
            moved = moved or register in _CONTROLS
        if moved or self._decoder.value != self._decoded:
            self._read_controls()
        for message in tap.received:
            if type(message) is TrainData:
                self.single = message.single

    def word(self, address: int, cls: type[Any]) -> Any:
        trace = self._polled.get(address << 4 | ports.SPECS[cls].selector)
        return trace.value if trace else None

    def _find_doubts(self) -> None:
        tap, polled, codes = self.tap, self._polled, self._codes
        commanded = {r >> 4 for r, _ in tap.out.polls or () if r & 15 == _COMMAND}
        # The words of this cycle answer the polls of the last, and a port must be heard anew.
        doubted, self._commanded = commanded | self._commanded, commanded
        self._unheard -= tap.fresh.keys()
        self._unheard |= {register for register in polled if register >> 4 in doubted}
        for register, trace in polled.items():
            silent = trace.fading or trace.value is None or register in self._unheard
            if silent or register in tap.misplaced:
                doubted.add(register >> 4)
        doubted |= self._shown.lost_addresses
        state = self.word(BS_DPS, ports.DpsState)
        if "01-13" in codes and state and (state.healthy_1 or state.healthy_2):
            # The satellites show a motion of which BS-DPS knows nothing.
            doubted.add(BS_DPS)
        if codes >= {"13-02", "13-04", "13-08"}:
            doubted.add(ports.DD_I[0])
        if doubted != self.doubted:
            self.doubted = frozenset(doubted)

    def _read_controls(self) -> None:
        if (toggle := self.word(ports.BS_PORT[0], ports.PortInputs)) and toggle[0] != self._toggle:
            # A doubted word may be taken for a turn of the toggle, or left.
            self.single = None if ports.BS_PORT[0] in self.doubted else toggle.single_mode
            self._toggle = self._toggle if self.single is None else self.single
        panels = [self.word(address, ports.PuPanel) for address in ports.PU]
        self.os_down = any(panel and panel.os for panel in panels)
        self._decoded = self._decoder.value
        says = {1 + self._decoded.cab_2} if self._decoded else set()
        for cab in (1, 2) if self._two_cabs else ():
            words = panels[cab - 1], self.word(ports.BK[cab - 1], ports.BkInputs)
            says.update(cab for word in words if word and word.cab_key)
        says.update(() if self._two_cabs else (1,))
        self.cab = says.pop() if len(says) == 1 and not (self._two_cabs and self.doubted) else None
        self.pipe_charged = self.cab is not None and self._is_charged(self.cab)

    def _is_charged(self, cab: int) -> bool:
        least_mpa, pipe = OPEN_PIPE_MPA, self.word(ports.DD_I[0], ports.DdBrakePipe)
        for address in (ports.PU[cab - 1], ports.PU_SECOND_HALF[cab - 1]):
            if word := self.word(address, ports.PuPressure):
                if address in self.doubted:
                    return False
                least_mpa = max(least_mpa, (word.pressure_mpa or 0) - PIPE_BELOW_MPA)
        return bool(pipe and (pipe.pressure_mpa or 0) >= least_mpa)
