"""From the leading cab's words on the line to the situation's controls and pressures."""

from typing import Final

from blocks.bs_sn.polling import Poller
from blocks.bs_sn.situation import Situation
from bus import ports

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
    # The higher half-set: one that reads low would pass for a step already made.
    s.equalising_mpa = None
    for address in (ports.PU[side], ports.PU_SECOND_HALF[side]):
        half = poller.latest(address, ports.PuPressure)
        if half and half.pressure_mpa is not None:
            s.equalising_mpa = max(half.pressure_mpa, s.equalising_mpa or 0.0)
    return panel


def _leading_cab(poller: Poller) -> int | None:
    for cab, (pu, bk) in enumerate(zip(ports.PU, ports.BK, strict=True), start=1):
        word = poller.latest(pu, ports.PuPanel) or poller.latest(bk, ports.BkInputs)
        if word and word.cab_key:
            return cab
    return None
