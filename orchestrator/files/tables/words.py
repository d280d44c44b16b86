"""The kinds of row and the columns, which come from the route's model, as people word them."""

import re
from typing import Any, Final, NamedTuple

from bus.text import tr
from railway.route import Detector, Limit, Route, Section, TrackObject, TrainAhead
from railway.user_input.quantities import UNITS, unit_of_key
from railway.user_input.schema import Model
from railway.user_input.spelling import Vocabulary, fold


class Kind(NamedTuple):
    model: type[Model]
    group: str
    """The route's key that holds such rows."""
    title: str
    pattern: str
    """Found in the name of its sheet."""


KINDS: Final = {
    "limit": Kind(Limit, "limits", "Ограничения", r"огранич|предупрежд|limit"),
    "object": Kind(TrackObject, "objects", "Объекты", r"объект|object"),
    "detector": Kind(Detector, "detectors", "КТСМ", r"ктсм|понаб|детектор|detector"),
    "train_ahead": Kind(TrainAhead, "train_ahead", "Поезд впереди", r"поезд впереди|train ahead"),
    "section": Kind(Section, "sections", "Блок-участки", r"участ[ко]|section"),
    "route": Kind(Route, "", "Маршрут", r"маршрут|общ|параметр|route"),
}
ROW_TYPES: Final = Vocabulary(
    tr("row type"),
    KINDS,
    {kind.title: name for name, kind in KINDS.items()}
    | {"участок": "section", "блок-участок": "section", "ограничение": "limit", "объект": "object"},
)
_GROUPS: Final = {kind.group for kind in KINDS.values()}
KEYS: Final = {
    name: [key for key in kind.model.key_names() if key not in _GROUPS]
    for name, kind in KINDS.items()
}
COLUMNS: Final = sorted({"type", *(key for keys in KEYS.values() for key in keys)})
NUMBER, REMARK = "row number", "remark"
LIGHT: Final = "light"
"""Светофор: a signal's name, or its aspect."""
COORDINATE: Final = "coordinate"

_OF: Final = r"( (блок ?)?участка| б у| бу| пути| перегона| ограничения| объекта| section)?"
_SPEED: Final = r"(скорость|скор|v)"
_WORDINGS: Final = {
    "length_m": ("Длина", rf"(длина|протяженность|протяжение|l){_OF}|section length"),
    "signal": ("Показание", r"(показани[ея]|огонь|цвет|aspect)( светофора| сигнала)?"),
    "gradient_permille": (
        "Уклон",
        rf"((приведенный|средний|спрямленный) )?(уклон|профиль|i|grade|slope){_OF}",
    ),
    "generator": ("Генератор", r"(тип )?(путево\w+ )?генератора?( саут)?"),
    "name": (
        "Название",
        r"(название|наименование|имя|литера?|обозначение)( светофора| сигнала| маршрута)?"
        r"|(№|номер) (светофора|сигнала)",
    ),
    "station": ("Станция", r"(название |наименование )?станци[яи]|ст|раздельный пункт"),
    "track": ("Путь", r"путь( приема)?"),
    "turnout_kmh": ("Скорость по стрелке", rf"{_SPEED} (по|на) (стрелк|боков)\w+( пут\w+)?"),
    "turnout_at_m": ("До стрелки", r"(расстояние )?до стрелки"),
    "track_kmh": ("Скорость по участку", rf"{_SPEED} (по|на) (блок )?участк\w"),
    "speed_kmh": (
        "Скорость",
        rf"((допус\w+|доп|установленная|максимальная|макс) )?{_SPEED}( движения| ?доп| ?max)?"
        rf"|{_SPEED} (для )?груз\w*( поезд\w*)?|ограничение( скорости)?|speed limit",
    ),
    "passenger_kmh": ("Скорость пассажирских", rf"({_SPEED} )?(для )?пасс\w*( поезд\w*)?"),
    "coded": ("Кодирование", r"кодир\w+"),
    "setback_m": ("От точки остановки до светофора", r""),
    "buffer_stop": ("Тупик", r"тупик\w*( упор)?|упор"),
    "from_m": ("Начало", rf"(начало|от|с|(координата|ордината) начала){_OF}"),
    "to_m": ("Конец", rf"(конец|до|по|окончание|(координата|ордината) конца|end){_OF}"),
    "temporary": ("Временное", r"временн\w+( ограничение)?"),
    "at_m": ("Место", rf"(место|(место|рас)?положение|place|position){_OF}"),
    COORDINATE: ("Координата", rf"((жд |ж д )?координата|ордината|пикетаж|coordinate){_OF}"),
    "kind": ("Объект", r"объект|вид|(вид|тип|название|наименование) объекта"),
    "alarm": ("Тревога", r"(уровень )?тревог[аи]"),
    "wagon": ("Вагон", r"((№|номер) )?вагона?"),
    "block": ("Блокировка", r"(система |тип |вид )?(авто)?блокировк[аи]"),
    "carrier_hz": ("Частота АЛСН", r"(несущая )?частота( алсн?| кода)?|несущая"),
    "start_km": ("Начальная координата", r"начальн\w+ (координата|километр)|начало маршрута"),
    "format": ("Версия формата", r"формат"),
    "type": ("Тип", r"(тип|вид) (строки|записи)"),
    LIGHT: ("Светофор", r"(проходной )?светофор|сигнал"),
    NUMBER: ("№", r"(№|#|n|no|nr|номер|row)( ?п ?п| строки| (блок )?участка)?|п ?п"),
    REMARK: ("Примечание", r"примечани[ея]|прим|комментари[йи]|причина|(comment|note|remark)s?"),
}
"""The template's header, and the other wordings."""


def rows_of(route: Route, kind: str) -> list[dict[str, Any]]:
    data = route.plain()
    rows = data.get(KINDS[kind].group, []) if KINDS[kind].group else data
    return rows if isinstance(rows, list) else [rows]


def plain(text: str) -> str:
    """In small letters, with one space for any punctuation."""
    return " ".join(re.findall(r"[^\W_]+|[№#]", text[:200].casefold().replace("ё", "е")))


def title_of(key: str) -> str:
    title, unit = _WORDINGS[key][0] if key in _WORDINGS else key, unit_of_key(key)
    return f"{title}, {UNITS[unit].spellings[0]}" if unit and key in _WORDINGS else title


_EXACT: Final = {
    **{fold(key.rpartition("_")[0]): key for key in COLUMNS if unit_of_key(key)},
    **{fold(plain(title)): key for key, (title, _) in _WORDINGS.items()},
    **{fold(key): key for key in COLUMNS},
}
_PATTERNS: Final = {key: re.compile(pattern) for key, (_, pattern) in _WORDINGS.items() if pattern}


def key_for(wording: str) -> str | None:
    text = plain(wording)
    matches = (key for key, pattern in _PATTERNS.items() if pattern.fullmatch(text))
    return _EXACT.get(fold(text)) or next(matches, None)
