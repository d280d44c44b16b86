"""Codes and symptoms as people type them, in English or Russian."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Final

from bus.text import tr
from orchestrator.codes import known_code
from orchestrator.errors import InputError
from railway.user_input.spelling import shown
from sautk._diagnosis.signs import in_words, parts_of

MAX_CHARACTERS: Final = 2000
_CODE: Final = re.compile(
    r"(?<![\w.-])(\d\d? ?[-.–—_/:] ?\d\d?|\d{3,4}|\d\d?[ ,]\d\d?(?![-.–—_/:]\d))(?!\w)"
)
_CLAUSES: Final = re.compile(r"[,;.!+&\n]|\b(?:and|but|then|with|и|но|а|потом|затем)\b")
_FILLER: Final = re.compile(
    r"(\W|\b(the|no|on|is|are|codes?|errors?|show\w*|display\w*|screen"
    r"|нет|без|на|код\w*|ошиб\w+|диспле\w+|экран\w*|показ\w+|горит)\b)*"
)
_DENIAL: Final = re.compile(
    r"\b(not|never|no|fine|ok|normal\w*|works|holds|held|не|нет|без|норм\w+|исправ\w+|работает)\b|n.t\b"
)
_GONE: Final = (
    r"(blank|dark|dead|\boff\b|\bout\b|black|empty|nothing|lost|loss|missing|\bno\b|gone|fail"
    r"|(not|n.t) (work|lit|light|show|read|record)"
    r"|гас|пуст|темн|черн|пропа|потер|\bнет\b|отсутств|отказ"
    r"|\bне (работ|гор|свет|показ|чита|счит|приним|пиш|запис))"
)
_DISPLAY: Final = r"(display|screen|pm-?10|диспле|экран|индика|пм-?10)"
SYMPTOMS: Final = {
    "decoder_lost": (r"dksv|дксв", _GONE),
    "lost:mpd_n": (r"mpd|мпд", _GONE),
    "lost:bs_sn": (r"bs.?sn|бс.?сн", _GONE),
    "no_position": (r"satellit|gps|glonass|gnss|спутник|глонасс", _GONE),
    "not_recording": (r"cassette|кассет", _GONE),
    "no_generator": (r"generator|distance|генератор|расстоян|шлейф", _GONE),
    "wrong_speed": (r"speed|скорост", r"wrong|false|high|low|неверн|неправ|вр[ае]т|завыш|заниж"),
    "speed_blank": (r"speed|скорост", _GONE),
    "code_lost": (r"(rail|track|alsn) code|(код\w* алс|рельсов\w+ код|сбо\w+ код)|white|\bбел",),
    "signal_dark": (r"cab signal|signal lamp|светофор|\bлс\b", _GONE),
    "display_frozen": (_DISPLAY, r"froz|freez|stuck|hung|hang|завис|замер|застыл"),
    "display_blank": (_DISPLAY, _GONE),
    "pipe_broken": (r"pipe|магистрал|\bтм\b", r"brok|break|burst|part|обрыв|разрыв|оборв|разорв"),
    "pipe_leaks": (r"leak|tightness|утечк|плотност",),
    "pipe_creeps": (r"pressure|давлени", r"creep|crept|fall|fell|drop|пада|сниж"),
    "clock_jump": (r"clock|\bчасы|\bвремя\b", r"wrong|jump|невер|сби|скач"),
    "restart": (r"restart|reboot|reset|перезапус|перезагру",),
    "epk": (r"\bepk\b|emergency|autostop|whistl|эпк|экстрен|автостоп|свист",),
    "flapping": (r"intermitt|flicker|comes.goes|периодическ|мига|временами",),
    "cleared": (r"cleared|went away|прошло|пропал\w* сам",),
}
"""A clause has the first symptom whose patterns it all matches."""


def read(texts: Iterable[str]) -> tuple[frozenset[str], frozenset[str]]:
    """The signs that were seen, and those said not to have been. Raises InputError."""
    text = unicodedata.normalize("NFKC", "\n".join(map(str, texts))).lower().replace("ё", "е")
    if len(text) > MAX_CHARACTERS:
        raise InputError(tr("too long; the limit is {limit}", limit=MAX_CHARACTERS))
    text = re.sub("[‐‑‒−]", "-", re.sub(r"(comes|came) and (goes|went)", "comes-goes", text))
    seen, denied = set[str](), set[str]()
    try:
        for code in _CODE.findall(text):
            seen.update(parts_of(known_code(re.sub("[/:]", "-", code))))
    except ValueError as error:
        raise InputError(str(error)) from None
    for clause in _CLAUSES.split(_CODE.sub(",", text)):
        if symptom := _symptom(clause.strip()):
            (seen if symptom[1] else denied).add(symptom[0])
    return frozenset(seen), frozenset(denied)


def _symptom(clause: str) -> tuple[str, bool] | None:
    """Its sign, and whether that was there. None for the words around a code."""
    clause = re.sub(r"\b(no|нет|без) (codes?|код\w*)\b(?! алс)", "", clause)
    for sign, patterns in SYMPTOMS.items():
        if all(re.search(pattern, clause) for pattern in patterns):
            # In "no speed" the negation is the symptom itself, and in "not blank" it denies it.
            own = _GONE in patterns or sign == "code_lost"
            return sign, not _DENIAL.search(re.sub(_GONE, "", clause) if own else clause)
    if _FILLER.fullmatch(clause):
        return None
    if _DENIAL.search(clause) and re.search(_DISPLAY, clause):
        return "display_blank", False
    raise InputError(
        tr(
            "{text} is neither a code nor a known symptom; these are known: {known}",
            text=shown(clause),
            known=in_words(SYMPTOMS),
        )
    )
