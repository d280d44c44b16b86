"""The brake pipe's tightness and wholeness (1.2.14). The methods are ours."""

from typing import Final

from blocks.bs_sn.notes import Notes
from bus.timebase import SECOND, Persistence

TIGHTNESS_FALL_MPA: Final = 0.05
BROKEN_BELOW_MPA: Final = 0.05
"""How far under the equalising reservoir a broken pipe stands."""
OPEN_BELOW_MPA: Final = 0.3


class Pipe:
    def __init__(self, notes: Notes) -> None:
        self._notes = notes
        self.tightness_s: int | None = None
        """How long the main reservoir took to fall 0.05 MPa, with the compressor off."""
        self.broken = False
        self.open = False
        """Broken or vented: the train is braking by itself."""
        self._vented = False
        self._from: tuple[int, float] | None = None
        self._last_mpa: float | None = None
        self._leaking = Persistence(SECOND)

    def update(
        self, now_ns: int, pipe_mpa: float | None, equalising_mpa: float, vented: bool
    ) -> None:
        low = pipe_mpa is not None and pipe_mpa < equalising_mpa - BROKEN_BELOW_MPA
        # A pipe that the EPK has emptied stays low until it is recharged, and is not broken.
        explained = self._vented = vented or (self._vented and low)
        broken = self._leaking.held(low and (self.broken or not explained), now_ns)
        if broken != self.broken:
            self.broken = broken
            self._notes.event("brake_pipe", broken=broken)
        emptied = pipe_mpa is not None and pipe_mpa < OPEN_BELOW_MPA
        self.open = broken or (emptied and not low) or (low and explained)

    def time_fall(self, now_ns: int, pressure_mpa: float | None) -> None:
        """Of the main reservoir."""
        last_mpa, self._last_mpa = self._last_mpa, pressure_mpa
        if pressure_mpa is None or last_mpa is None or pressure_mpa > last_mpa:
            self._from = None
        elif self._from is None and pressure_mpa < last_mpa:
            self._from = now_ns, pressure_mpa
        elif self._from and self._from[1] - pressure_mpa >= TIGHTNESS_FALL_MPA - 1e-6:
            fall_mpa = self._from[1] - pressure_mpa
            elapsed_s = (now_ns - self._from[0]) / SECOND
            self.tightness_s = round(elapsed_s * TIGHTNESS_FALL_MPA / fall_mpa)
            self._from = now_ns, pressure_mpa
