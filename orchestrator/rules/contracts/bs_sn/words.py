"""From the words on the line to what BS-SN can know of the locomotive. None is "cannot say"."""

from functools import cached_property
from typing import Any, Final

from bus.memory.images import unseal
from bus.rs485 import ports
from bus.wiring.units import FITTINGS
from orchestrator.rules.contracts.bs_sn.motion import BS_DPS
from orchestrator.rules.contracts.connectors import Contract, Life

MOVING_KMH: Final = 1
OPEN_PIPE_MPA: Final = 0.35
PIPE_BELOW_MPA: Final = 0.04
"""With the pipe so low, or so far under the equalising reservoir, traction may count as cut."""
_POLLED: Final = (
    *(ports.DpsSpeed, ports.DpsState, ports.PuPanel, ports.PuPressure, ports.BkInputs),
    *(ports.DdMainReservoir, ports.DdBrakePipe, ports.DdCylinder, ports.PortInputs),
)
_COMMAND: Final = ports.SPECS[ports.Command].selector
_NO_CONTROLS: Final = frozenset({"dd_main_reservoir", "dd_cylinder"})


class Words(Contract):
    word_life = Life(0.8, 1.5)

    @cached_property
    def fitted(self) -> frozenset[str]:
        return frozenset(unseal(self.tap.memory["configuration"])["blocks"])

    def addresses(self) -> tuple[int, ...]:
        return tuple(sorted(a for name in self.fitted for a in FITTINGS[name].addresses))

    def start(self) -> None:
        super().start()
        self.codes: frozenset[str] = frozenset()
        self.unsettled, self.os_down = True, False
        self._words_in = {
            register: name
            for register, name in self._words_in.items()
            if ports.BY_REGISTER[register].layout.message in _POLLED
        }
        self._two_cabs = "pm10_2" in self.fitted
        self._commanded: set[int] = set()
        self._unheard: set[int] = set()
        self._lead: int | None = None
        self._toggle: bool | None = None
        self._controls_moved = self._sensors_moved = True
        self.values["doubted"] = frozenset(register >> 4 for register in self._words_in)

    def hear(self, name: str, message: Any, key: Any) -> None:
        if name in ("dps_speed", "dps_state"):
            self._sensors_moved = True
        elif name == "dksv_state" or (type(key) is int and name not in _NO_CONTROLS):
            self._controls_moved |= message != self.values[name]
            self._sensors_moved |= self._controls_moved
        super().hear(name, message, key)

    def give_words(self, words: Any) -> None:
        super().give_words(words)
        for register, _ in words:
            if register & 15 == _COMMAND:
                self.unsettled = True
            elif register >> 4 in ports.BK:
                self._controls_moved = True

    def sense(self) -> None:
        if self.unsettled or self.fading or self.tap.misplaced:
            self._find_doubts()
        self.derive()

    def derive(self) -> None:
        if self._controls_moved:
            self._read_controls()
        if self._sensors_moved:
            self._read_sensors()

    def _find_doubts(self) -> None:
        fading = self.fading
        commanded = {r >> 4 for r, _ in self.tap.out.polls or () if r & 15 == _COMMAND}
        # The words of this cycle answer the polls of the last, and a port must be heard anew.
        serving, self._commanded = commanded | self._commanded, commanded
        self._unheard -= self.tap.fresh.keys()
        self._unheard |= {r for r in self._words_in if r >> 4 in serving}
        quiet = {r >> 4 for r, n in self._words_in.items() if n in fading or not self.values[n]}
        quiet.update(r >> 4 for r in self.tap.misplaced if r in self._words_in)
        lost = {int(code[:2]) for code in self.codes if code.endswith("-01")} - {*ports.PROCESSOR}
        state = self.values["dps_state"]
        if "01-13" in self.codes and state and (state.healthy_1 or state.healthy_2):
            # The satellites show a motion of which BS-DPS knows nothing.
            lost.add(BS_DPS)
        if self.codes >= {"13-02", "13-04", "13-08"}:
            lost.add(ports.DD_I[0])
        quiet.update(r >> 4 for r in self._unheard)
        doubted = frozenset(serving | quiet | lost)
        self.set("doubted", doubted)
        self.unsettled = bool(doubted or fading)
        self._controls_moved = self._sensors_moved = True

    def _word(self, name: str, addresses: tuple[int, ...], cab: int = 1) -> Any:
        """None too while it is doubted."""
        if addresses[cab - 1] not in self.values["doubted"]:
            return self.values[f"{name}_2" if cab == 2 else name]
        return None

    def _leading_cab(self) -> int | None:
        decoder = self.values["dksv_state"]
        says = {1 + decoder.cab_2} if decoder else set()
        for cab in (1, 2) if self._two_cabs else ():
            words = self._word("pu_panel", ports.PU, cab), self._word("bk_inputs", ports.BK, cab)
            says.update(cab for word in words if word and word.cab_key)
        says.update(() if self._two_cabs else (1,))
        clear = len(says) == 1 and not (self._two_cabs and self.values["doubted"])
        return says.pop() if clear else None

    def _read_controls(self) -> None:
        values, self._controls_moved = self.values, False
        if (toggle := self._word("port_inputs", ports.BS_PORT)) and toggle[0] != self._toggle:
            self._toggle = toggle.single_mode
            self.set("single", toggle.single_mode)
        elif values["port_inputs"] and values["port_inputs"].single_mode != self._toggle:
            # A doubted word may be taken for a turn of the toggle, or left.
            self.set("single", None)
        cab, before = self._leading_cab(), self._lead
        self._lead, self._sensors_moved = cab, self._sensors_moved or cab != before
        self.os_down = any(p and p.os for p in (values["pu_panel"], values["pu_panel_2"]))
        panel = cab and self._word("pu_panel", ports.PU, cab)
        self.set("at_saut", panel.switch_saut if panel and panel.cab_key else None)
        self.set("half_sets_mpa", cab and self._half_sets(cab))
        self.set("controller", cab and self._controller(cab))
        self.set("uncut", cab and self._uncut(cab))

    def _half_sets(self, cab: int) -> tuple[float, ...] | None:
        suffix, found = "_2" if cab == 2 else "", []
        for name, addresses in (("pu_pressure", ports.PU), ("pu_pressure_b", ports.PU_SECOND_HALF)):
            word = self.values[name + suffix]
            if word and addresses[cab - 1] in self.values["doubted"]:
                return None
            if word and word.pressure_mpa is not None:
                found.append(word.pressure_mpa)
        return tuple(found)

    def _controller(self, cab: int) -> bool | None:
        circuits = self.values["bk_inputs_2" if cab == 2 else "bk_inputs"]
        if circuits is None:
            return False
        return None if ports.BK[cab - 1] in self.values["doubted"] else bool(circuits.controller)

    def _uncut(self, cab: int) -> bool | None:
        values = self.values
        orders = values["bk_commands_2" if cab == 2 else "bk_commands"]
        if orders is None or orders.cut_traction:
            return False if orders and values["at_saut"] else None
        pipe_mpa, halves = (values["dd_brake_pipe"] or (None,))[0], values["half_sets_mpa"]
        if pipe_mpa is None or halves is None:
            return None
        return bool(pipe_mpa >= max(OPEN_PIPE_MPA, max(halves, default=0) - PIPE_BELOW_MPA)) or None

    def _read_sensors(self) -> None:
        values, self._sensors_moved = self.values, False
        speed, state, backwards = values["dps_speed"], values["dps_state"], None
        if speed is None or state is None or state.restarted:
            self.set("trusted", None)
        else:
            self.set("trusted", state.healthy_1 or state.healthy_2)
            first = state.backwards_1 if state.healthy_1 else state.backwards_2
            agreed = values["trusted"] and (not state.healthy_2 or first == state.backwards_2)
            sure = agreed and "01-14" not in self.codes and BS_DPS not in values["doubted"]
            if sure and self._lead and speed[0] > MOVING_KMH:
                backwards = first != (self._lead == 2)
                circuits = self._word("bk_inputs", ports.BK, self._lead)
                if backwards and circuits and circuits.controller and circuits.forward:
                    # The sensor may be found reversed before 01-14 is out.
                    backwards = None
        self.set("backwards", backwards)
