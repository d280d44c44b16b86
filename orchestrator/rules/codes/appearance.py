"""Each code comes with its cause, in time, and goes with it; and some hide others."""

from functools import reduce
from operator import and_, or_, sub
from typing import Any, Final

from bus.signals import Code
from orchestrator.rules.codes.causes import (
    CONCLUDED_S,
    DD_I,
    ROWS,
    Row,
    certain,
    possible,
    suspect,
)
from orchestrator.rules.codes.identities import Identities
from orchestrator.rules.codes.shown import PROCESSOR, Shown, codes_on, has, new_codes, shown
from orchestrator.rules.rule import MANUAL, OURS, SAUT, SUPERVISING, Source, rule
from orchestrator.rules.statements import Signal, computed, during, fact, never, when

HIDDEN_S: Final = 1
_CODES: Final = {row.code: [each for each in ROWS if each.code == row.code] for row in ROWS}
lost_addresses = fact(Shown, "lost_addresses")


def _hidden(code: Code) -> Signal:
    return has(lost_addresses, code.address)


def _comes(row: Row) -> object:
    due = row.cause if row.code.error == 1 else row.cause & ~_hidden(row.code)
    return during(suspect(row.code.address, due)).expect(shown(row.code), row.within_s)


def _rule(name: str, sentence: str, *stated: object, source: Source = MANUAL, **more: Any) -> None:
    """It also has a statement for each row of the table that names it."""
    rows = (_comes(row) for row in ROWS if row.rule == name)
    rule(f"code.{name}", source, "Appendix Б", "bs_sn", sentence, *rows, *stated, **more)


def _of_identities(codes: frozenset[Code]) -> frozenset[Code]:
    return frozenset(code for code in codes if code.identity)


def _hidden_of(codes: frozenset[Code], *addresses: frozenset[int]) -> frozenset[Code]:
    return frozenset(c for c in _of_identities(codes) if any(c.address in a for a in addresses))


def _unlisted(codes: frozenset[Code], told: frozenset[Code]) -> frozenset[Code]:
    return frozenset(code for code in codes - told if code not in _CODES)


unasked = fact(Identities, "unasked", "never_asked")
# The 72 identity errors have one cause, and are judged together.
hidden = computed(_hidden_of, possible, lost_addresses, fact(Shown, "overlaid")).named("hidden")
required = computed(sub, computed(_of_identities, certain), hidden).named("identity_errors")
_rule(
    "identity",
    "At power-on each identity is read, and a wrong one brings its error, 02 to 09, within 10 s.",
    during(certain & required).expect(
        ~computed(sub, required, codes_on).named("not_shown"), CONCLUDED_S
    ),
    when((unasked & fact(Identities, "concluded")).rises).expect(~unasked),
)
_rule(
    "no_link",
    "A fitted device that is silent brings error 01 within 2 s; address 13 brings 02, 04 and 08.",
)
_rule(
    "hung_device",
    "A BS-DPS, PU or BK whose program has hung brings error 01 within 5 s, at rest too (1.2.12).",
    source=OURS,
)
_rule(
    "motion_without_pulses",
    "40 m of motion that the satellites show, and BS-DPS does not, bring 01-13 within 5 s.",
    source=OURS,
)
_rule(
    "eeprom",
    "Constants that fail their CRC, or are impossible, bring 01-10 within 10 s of power-on.",
)
_rule("speed_sensor", "A faulty speed sensor brings 01-11 or 01-12, and both 01-13, within 5 s.")
_rule(
    "reversed_sensor",
    "A healthy sensor that runs backwards under forward traction brings 01-14 within 5 s.",
    profiles=SUPERVISING,
)
_rule(
    "equalising_sensor",
    "A missing equalising-reservoir sensor brings 04-10 or 05-10 within 5 s.",
    profiles=SAUT,
)
_rule(
    "calibration",
    "From PU's version 18, a lost calibration brings 06-11 or 07-11 within 5 s.",
    profiles=SAUT,
)
_rule(
    "half_sets",
    "From version 30.8, half-sets over 0.032 MPa apart bring 06-12 or 07-12 within 5 s.",
    profiles=SAUT,
)
_rule(
    "outputs_not_ready",
    "A BK that is not ready brings 08-12 or 09-12 within 5 s.",
    profiles=SUPERVISING,
)
_rule(
    "step_not_made",
    "A step that is ordered and does not lower the equalising reservoir brings 08-12 within 5 s.",
    source=OURS,
    profiles=SAUT,
)
_rule("recorder", "A lost transport processor brings 12-20, and wrong jumpers 12-32, within 5 s.")
_rule(
    "transducer",
    "A missing transducer brings 13-02, 13-04 or 13-08 within 5 s.",
    profiles=SUPERVISING,
)
_rule(
    "display_parts",
    "PM10's failed satellite module brings error 02, and its coprocessor 04, within 5 s.",
)
_rule("line_errors", "The 31st corrupted transaction in 60 s brings 15-01.")
_rule(
    "database",
    "A bad database brings 15-02 within 60 s, and a bad section table 15-04 at power-on.",
)
_rule("ram", "Constants in RAM that no longer read as written bring 15-08 within 5 s.")
_rule(
    "cassette", "Bad flash brings 15-10 within 5 s, and a bad cassette database 15-12 within 60 s."
)
_rule("kio", "Where KIO-SAUT is fitted, 5 s without its heartbeat bring 15-16.")


def _signs(code: Code) -> Signal:
    return reduce(or_, (row.sign for row in _CODES[code]))


def _lately(code: Code) -> Signal:
    seen = (suspect(code.address, row.sign).within(row.clears_s) for row in _CODES[code])
    return reduce(or_, seen).named(f"cause_of({code})")


def _clears(code: Code) -> object:
    outlasts = has(fact(Shown, "lately", "codes"), code) & ~_signs(code)
    return during(suspect(code.address, outlasts)).expect(~shown(code) | _lately(code))


_rule(
    "cause",
    "A code appears only when BS-SN has heard or found its cause.",
    *(when(has(new_codes, code)).expect(_lately(code)) for code in _CODES),
    never(new_codes & computed(_unlisted, new_codes, possible).named("causeless")),
)
_rule(
    "clears",
    "A running code clears within 5 s of its cause; 15-01, 15-02 and 15-12 within 65 s.",
    *map(_clears, _CODES),
    source=OURS,
)
_rule(
    "hiding",
    "No link hides a device's other errors; an error of 10 or more hides its identity error.",
    *(
        during(suspect(code.address, _hidden(code) & (shown(code) | _signs(code)))).expect(
            ~shown(code), HIDDEN_S
        )
        for code in _CODES
        if code.error != 1 and code.address not in (DD_I, PROCESSOR)
    ),
    during(possible & hidden).expect(~computed(and_, hidden, codes_on).named("shown"), HIDDEN_S),
)
