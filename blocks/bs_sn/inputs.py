"""From the leading cab's words on the line to the situation's controls and pressures."""

from typing import Final

from blocks.bs_sn.polling import Poller
from blocks.bs_sn.situation import Situation
from bus.rs485 import ports

_DD_I: Final = ports.DD_I[0]


def read_inputs(s: Situation, poller: Poller, two_cabs: bool) -> ports.PuPanel | None:
    """Returns PU's panel. With PU silent, the switch is taken to stay where it was."""
    if two_cabs:
        s.cab = _leading_cab(poller) or s.cab
    side = s.cab - 1
    panel = poller.latest(ports.PU[side], ports.PuPanel)
    if panel:
        s.switch_saut = panel.switch_saut
    circuits = poller.latest(ports.BK[side], ports.BkInputs)
    if circuits:
        s.forward, _, s.controller, s.dynamic_brake, s.ept, _, _ = circuits
    else:
        s.controller = False
    main = poller.latest(_DD_I, ports.DdMainReservoir)
    pipe = poller.latest(_DD_I, ports.DdBrakePipe)
    cylinder = poller.latest(_DD_I, ports.DdCylinder)
    s.main_reservoir_mpa = main.pressure_mpa if main else None
    s.brake_pipe_mpa = pipe.pressure_mpa if pipe else None
    s.cylinder_mpa = cylinder.pressure_mpa if cylinder else None
    first = poller.latest(ports.PU[side], ports.PuPressure)
    second = poller.latest(ports.PU_SECOND_HALF[side], ports.PuPressure)
    halves = [h.pressure_mpa for h in (first, second) if h and h.pressure_mpa is not None]
    s.half_sets_mpa, s.equalising_mpa = halves, min(halves, default=None)
    return panel


def _leading_cab(poller: Poller) -> int | None:
    for cab, (pu, bk) in enumerate(zip(ports.PU, ports.BK, strict=True), start=1):
        word = poller.latest(pu, ports.PuPanel) or poller.latest(bk, ports.BkInputs)
        if word and word.cab_key:
            return cab
    return None
