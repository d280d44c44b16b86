"""The air brake, the electro-pneumatic brake and the attachment ПЭКМ.

The driver's valve and ПЭКМ set the equalising reservoir, and the pipe follows it. The pipe's drop
calls for a share of the full brake force, which reaches the cylinders after a dead time and a
ramp that together make up the preparation time. Release is whole, and only the driver gives it.
"""

from collections import deque
from typing import Final

from mypy_extensions import mypyc_attr

from bus.timebase import CYCLE_S
from railway.settings import Train

SERVICE_SHARE: Final = 0.8
FULL_SERVICE_MPA: Final = 0.15
FURTHER_STEP_MPA: Final = 0.03
SENSITIVITY_MPA: Final = 0.015
DISCHARGE_MPA_S: Final = 0.1 / 4.5
CHARGE_MPA_S: Final = 0.05
VENT_MPA_S: Final = 0.25
FULL_SERVICE_CYLINDER_MPA: Final = 0.42
GREATEST_CYLINDER_MPA: Final = 0.45
EPT_FULL_S: Final = 4.0
EPT_RELEASE_S: Final = 5.0
COMPRESSOR_MPA: Final[tuple[float, ...]] = (0.75, 0.9)
COMPRESSOR_MPA_S: Final = 0.005
_DISCHARGE_S: Final = FULL_SERVICE_MPA / DISCHARGE_MPA_S


def usual_preparation_s(axles: int, passenger: bool) -> float:
    return 4 if passenger else 7 if axles <= 200 else 10 if axles <= 300 else 12


def preparation_s(train: Train, passenger: bool) -> float:
    return train.preparation_s or usual_preparation_s(train.axles, passenger)


@mypyc_attr(serializable=True)
class Cylinders:
    """The share of the full force that the air brake gives, following what the pipe calls for."""

    def __init__(self, level_s: float, passenger: bool) -> None:
        self.share = 0.0
        self._ramp_s = max(_DISCHARGE_S, 0.94 * level_s)
        # Freight cylinders take the last tenth at a tenth of the pace.
        self._last_pace = 1.0 if passenger else 0.1
        dead_s = level_s - (0.5 if passenger else 0.545) * self._ramp_s
        self._on_the_way = deque([0.0] * max(1, round(dead_s / CYCLE_S)))
        self._release_s = 8.0 if passenger else 20.0

    def advance(self, called: float) -> None:
        self._on_the_way.append(called)
        wanted = self._on_the_way.popleft()
        if wanted > self.share:
            pace = self._last_pace if self.share >= 0.9 * wanted else 1.0
            rise = max(wanted, SERVICE_SHARE) / self._ramp_s * CYCLE_S * pace
            self.share = min(wanted, self.share + rise)
        elif wanted < self.share:
            self.share = max(wanted, self.share - SERVICE_SHARE / self._release_s * CYCLE_S)


@mypyc_attr(serializable=True)
class Brakes:
    def __init__(self, train: Train, passenger: bool) -> None:
        self.equalising_mpa = self.pipe_mpa = self.charge_mpa = train.charge_mpa
        self.main_reservoir_mpa = COMPRESSOR_MPA[1]
        self.share = 0.0
        self.ept_on = False
        self.valve = "release"
        """Where the driver last put his valve."""
        self.emergency = False
        """The driver's valve is at emergency."""
        self.pipe_broken = False
        self.attachment_dead = False
        """ПЭКМ's valves do not move."""
        self.attachment_leak_mpa_s = 0.0
        self.tightness_s = train.tightness_s
        self.preparation_s = preparation_s(train, passenger)
        self._first_step_mpa = 0.04 if passenger else 0.065
        self._cylinders = Cylinders(self.preparation_s, passenger)
        self._valve_mpa = self._reference_mpa = self._lowest_mpa = train.charge_mpa
        self._called = self._ept_called = self._ept_share = 0.0
        self._releasing = self._lapped = self._compressing = False

    @property
    def applied(self) -> bool:
        """A step has been made and not released."""
        return self._called > 0 or self._ept_called > 0 or self._valve_mpa < self.equalising_mpa

    @property
    def awaits_release(self) -> bool:
        """SAUT has made a step and let go, and the driver has not released since."""
        return self.applied and self.valve == "release" and not (self._releasing or self._lapped)

    @property
    def cylinder_mpa(self) -> float:
        return min(self.share / SERVICE_SHARE * FULL_SERVICE_CYLINDER_MPA, GREATEST_CYLINDER_MPA)

    def move_valve(self, position: str) -> None:
        """The driver's valve. A release under SAUT's lap waits until SAUT lets go."""
        self.valve = position
        self.emergency = position == "emergency"
        self._releasing = position == "release"
        if self._releasing:
            self._valve_mpa = self.charge_mpa
        elif not self.emergency:
            step_mpa = FURTHER_STEP_MPA if self.applied else self._first_step_mpa
            step_mpa = FULL_SERVICE_MPA if position == "full" else step_mpa
            if self.ept_on:
                deeper = self._ept_called + SERVICE_SHARE * step_mpa / FULL_SERVICE_MPA
                self._ept_called = min(deeper, SERVICE_SHARE)
            else:
                lower_mpa = min(self._valve_mpa, self.equalising_mpa) - step_mpa
                self._valve_mpa = max(lower_mpa, self._reference_mpa - FULL_SERVICE_MPA)

    def advance(self, lap: bool, brake: bool, ept_lap: bool, ept_brake: bool, vented: bool) -> None:
        """The first four are SAUT's commands as they reach the brakes."""
        if self.attachment_dead:
            lap = brake = False
        lapped = lap or brake or ept_lap
        if lapped and not self._lapped:
            self._releasing = False
        self._lapped = lapped
        self._equalise(brake, self._releasing and not lapped)
        self._follow_pipe(vented or self.emergency or self.pipe_broken)
        self._cylinders.advance(self._called)
        if self.emergency and self.ept_on:
            self._ept_called = 1.0
        if self._ept_share or self._ept_called or ept_brake:
            self._advance_ept(ept_brake and self.ept_on)
        self.share = max(self._cylinders.share, self._ept_share)
        self._run_compressor()

    def _equalise(self, brake: bool, releasing: bool) -> None:
        mpa = self.equalising_mpa
        if self.emergency:
            mpa -= VENT_MPA_S * CYCLE_S
        elif brake:
            mpa -= DISCHARGE_MPA_S * CYCLE_S
        elif self._valve_mpa < mpa:
            mpa = max(self._valve_mpa, mpa - DISCHARGE_MPA_S * CYCLE_S)
        elif releasing:
            mpa = min(self.charge_mpa, mpa + CHARGE_MPA_S * CYCLE_S)
            self._releasing, self._ept_called = mpa < self.charge_mpa, 0.0
        self.equalising_mpa = max(0.0, mpa - self.attachment_leak_mpa_s * CYCLE_S)

    def _follow_pipe(self, open_to_air: bool) -> None:
        if open_to_air:
            self.pipe_mpa = self._lowest_mpa = max(0.0, self.pipe_mpa - VENT_MPA_S * CYCLE_S)
            self._called = 1.0
            return
        if self.pipe_mpa == self.equalising_mpa:
            return
        self.pipe_mpa = mpa = min(self.equalising_mpa, self.pipe_mpa + CHARGE_MPA_S * CYCLE_S)
        # After an emergency, the distributors let go only when the pipe is nearly recharged.
        enough_mpa = self._lowest_mpa + SENSITIVITY_MPA / 2
        if self._called > SERVICE_SHARE:
            enough_mpa = self.charge_mpa - SENSITIVITY_MPA
        if self._called and mpa > enough_mpa:
            self._called, self._reference_mpa = 0.0, mpa
        elif not self._called:
            self._reference_mpa = max(self._reference_mpa, mpa)
        drop_mpa = self._reference_mpa - mpa
        if drop_mpa >= SENSITIVITY_MPA:
            self._lowest_mpa = min(self._lowest_mpa, mpa) if self._called else mpa
            self._called = max(self._called, SERVICE_SHARE * min(1, drop_mpa / FULL_SERVICE_MPA))

    def _advance_ept(self, commanded: bool) -> None:
        rise = max(self._ept_called, SERVICE_SHARE) / EPT_FULL_S * CYCLE_S
        if commanded:
            self._ept_called = max(self._ept_called, min(SERVICE_SHARE, self._ept_share + rise))
        fall = SERVICE_SHARE / EPT_RELEASE_S * CYCLE_S
        self._ept_share = min(max(self._ept_called, self._ept_share - fall), self._ept_share + rise)

    def _run_compressor(self) -> None:
        low_mpa, high_mpa = COMPRESSOR_MPA
        rate_mpa_s = COMPRESSOR_MPA_S if self._compressing else -0.05 / self.tightness_s
        self.main_reservoir_mpa += rate_mpa_s * CYCLE_S
        if not low_mpa < self.main_reservoir_mpa < high_mpa:
            self._compressing = self.main_reservoir_mpa <= low_mpa
