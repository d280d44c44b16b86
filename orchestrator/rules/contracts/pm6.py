"""PM6: three figures, the release lamp and the speaker."""

from typing import Final

from orchestrator.rules.contracts.common import contract_of
from orchestrator.rules.rule import MANUAL, OURS
from orchestrator.rules.statements import Either, follows, signal

SCREEN_S: Final = 0.5

rule = contract_of("pm6")
barred, voice = signal("SHOW_FLAGS.release_barred").or_else(True), signal("SPEAK.code")
figures = (
    signal("SHOW_SPEEDS.speed_kmh"),
    signal("SHOW_SPEEDS.permitted_kmh"),
    signal("SHOW_DISTANCE.distance_m"),
)

rule(
    "figures",
    MANUAL,
    "2.3",
    "The screen shows Vф, Vдоп and S as written, and blanks stale ones.",
    follows("pm6_screen.speed_kmh,permitted_kmh,distance_m", figures, SCREEN_S),
)
rule(
    "release_lamp",
    OURS,
    "2.3",
    "The release lamp is lit just while SAUT lets the driver release.",
    follows("pm6_screen.release_lamp", barred.then(Either(False, None), True), SCREEN_S),
)
rule(
    "speaker",
    MANUAL,
    "2.3",
    "The speaker plays the voice message that was last written.",
    follows("pm6_speaker", voice.at(voice.or_else(0) > 0).or_else(0)),
)
rule(
    "state",
    OURS,
    "RS-485",
    "PM6 has no satellite module or coprocessor, and reports both good.",
    follows("DISPLAY_STATE.satellite_module,coprocessor", (True, True)),
)
