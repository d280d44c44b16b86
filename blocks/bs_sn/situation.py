"""What BS-SN believes in this cycle. The readers fill it and the rules consult it."""

from collections import deque
from dataclasses import dataclass, field
from typing import Any, Final

from blocks.bs_sn import curves
from bus.signals import Aspect, Voice

MAX_WAITING_VOICES: Final = 16


@dataclass(slots=True)
class Situation:
    now_ns: int = 0

    speed_known: bool = False
    speed_kmh: float = 0.0
    acceleration_ms2: float = 0.0
    backwards: bool = False
    position_m: float = 0.0
    """Since power-on; it goes down while the train runs backwards."""
    run_m: float = 0.0
    """Since power-on, in either direction."""

    cab: int = 1
    aspect: Aspect = Aspect.DARK
    switch_saut: bool = True
    epk_key: bool = False
    controller: bool = False
    traction: bool = False
    """The controller is on and nothing has cut it."""
    forward: bool = True
    dynamic_brake: bool = False
    ept: bool = False

    main_reservoir_mpa: float | None = None
    brake_pipe_mpa: float | None = None
    cylinder_mpa: float | None = None
    equalising_mpa: float | None = None
    """The lower of `half_sets_mpa`."""
    half_sets_mpa: list[float] = field(default_factory=list)

    v_max_kmh: float = 0.0
    v_kzh_kmh: float = 0.0
    brake_coefficient: float = 0.33
    """As the curves use it."""
    preparation: curves.Preparation = curves.FREIGHT
    freight: bool = True
    gradient_permille: float = 0.0
    train_length_m: float = 0.0

    permitted_kmh: float | None = None
    """Vp as last worked out."""
    unbraked_kmh: float = 0.0
    """What Vp would be with no step in force: on the whole preparation time."""
    shown_kmh: float | None = None
    """Vp as the driver is shown it."""
    distance_m: float | None = None
    """S as last worked out."""

    voices: deque[Voice] = field(default_factory=lambda: deque(maxlen=MAX_WAITING_VOICES))
    events: list[dict[str, Any]] = field(default_factory=list)

    def curve(self, gradient_permille: float | None = None) -> curves.Curve:
        if gradient_permille is None:
            gradient_permille = self.gradient_permille
        return curves.curve_for(self.brake_coefficient, gradient_permille, self.preparation)

    def fall(self, from_kmh: float, to_kmh: float) -> curves.Fall:
        """A fall that begins here."""
        return curves.Fall(self.curve(), self.run_m, from_kmh, to_kmh)

    def note(self, kind: str, **fields: Any) -> None:
        """Tell the timeline and the recorder."""
        self.events.append({"kind": kind, **fields})
