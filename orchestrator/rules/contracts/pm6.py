"""PM6: three figures, the release lamp and the speaker."""

from typing import Any, Final

from bus.rs485.ports import ShowDistance, ShowFlags, ShowSpeeds
from orchestrator.rules.contracts.engine.allowed import Either
from orchestrator.rules.contracts.engine.contract import Contract
from orchestrator.rules.contracts.engine.terms import Terms
from orchestrator.rules.rule import MANUAL, OURS

SCREEN_S: Final = 0.5

TERMS: Final = Terms("pm6")
FIGURES: Final = TERMS.rule(
    "figures", MANUAL, "2.3", "The screen shows Vф, Vдоп and S as written, and blanks stale ones."
)
LAMP: Final = TERMS.rule(
    "release_lamp", OURS, "2.3", "The release lamp is lit just while SAUT lets the driver release."
)
SPEAKER: Final = TERMS.rule(
    "speaker", MANUAL, "2.3", "The speaker plays the voice message that was last written."
)
STATE: Final = TERMS.rule(
    "state", OURS, "RS-485", "PM6 has no satellite module or coprocessor, and reports both good."
)


@TERMS.gives("pm6_screen", "speed_kmh permitted_kmh distance_m", FIGURES, SCREEN_S)
def figures(show_speeds: ShowSpeeds | None, show_distance: ShowDistance | None) -> Any:
    return (show_speeds or (None, None)) + (show_distance or (None,))


@TERMS.gives("pm6_screen", "release_lamp", LAMP, SCREEN_S)
def _lamp(show_flags: ShowFlags | None) -> Any:
    return True if show_flags and not show_flags.release_barred else Either(False, None)


@TERMS.gives("pm6_speaker", "", SPEAKER)
def _speaker(voice: int | None) -> Any:
    return voice or 0


@TERMS.gives("DISPLAY_STATE", "satellite_module coprocessor", STATE)
def _state() -> Any:
    return True, True


class Pm6(Contract):
    kinds = ("pm6",)
    terms = TERMS

    def sense(self) -> None:
        speak = self.values["speak"]
        if speak and speak.code:
            self.set("voice", speak.code)
