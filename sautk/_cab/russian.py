"""The Russian for what the rest of the project says in English. What is missing stays English."""

from collections.abc import Callable
from typing import Any, Final

from bus.wiring.units import FITTINGS
from orchestrator import codes
from orchestrator.recording.batch import Event, Sample

JOBS: Final = {
    "bs_sn": "Центральный вычислитель и регистратор",
    "bs_dps": "Скорость и путь по двум датчикам",
    "pu": "Кнопки, тумблер, антенна и давление в УР",
    "bk": "Выходы на тягу и тормоза",
    "pm10": "Экран, речь, клавиатура и спутниковый приёмник",
    "dksv_m": "Дешифратор АЛСН, локомотивный светофор и ЭПК",
    "mpd_n": "Спутниковые координаты и связь с сервером",
    "bs_port": "Дополнительные входы и контакт САУТ в цепи ЭПК",
    "dd_i": "Три датчика давления",
    "pm6": "Пульт машиниста прежнего типа",
}
FAULTS: Final = {
    "dps.channel_open": "Обрыв одного канала датчика скорости.",
    "dps.dead": "Датчик скорости не даёт импульсов.",
    "dps.reversed": "Каналы датчика скорости перепутаны.",
    "wheel.wrong_diameter": "Диаметр колеса не тот, что записан в БС-ДПС.",
    "wheel.slip": "Боксование под тягой.",
    "wheel.slide": "Юз при торможении.",
    "pressure.disconnected": "Датчик давления отключён.",
    "pressure.offset": "Один из двух каналов давления УР смещён.",
    "button.stuck": "Контакт кнопки залип.",
    "rail_code.lost": "Обрыв приёмных катушек.",
    "rail_code.noise": "Помехи тягового тока в коде АЛСН.",
    "rail_code.distorted": "Импульсы кода АЛСН затянуты.",
    "als_en.lost": "Путевые передатчики АЛС-ЕН отказали, АЛСН работает.",
    "antenna.lost": "Антенна сорвана.",
    "antenna.bit_errors": "Биты телеграмм генераторов искажены.",
    "generator.dead": "Путевой генератор в начале участка не работает.",
    "satellite.antenna_lost": "Нет спутниковой антенны: координаты не определяются.",
    "satellite.module_dead": "Спутниковый модуль молчит.",
    "coprocessor.link_lost": "Нет связи с сопроцессором.",
    "recorder.transport_lost": "Нет связи с транспортным процессором РПС.",
    "recorder.jumpers_shorted": "Перемычки РПС замкнуты между собой.",
    "cassette.removed": "Кассета вынута.",
    "cassette.flash_worn": "Изношена ячейка Flash кассетной базы.",
    "cassette.database_corrupt": "Испорчен байт базы данных на кассете.",
    "clock.wrong": "Часы БС-СН выставлены неверно.",
    "kio.link_lost": "Нет связи с БЭК1 КИО-САУТ.",
    "relay.stuck": "Выходной контакт БК сварился или не замыкается.",
    "relay.supply_lost": "Пропало питание 50 В выходных цепей.",
    "relay.epk_contact_welded": "Контакт САУТ в цепи ЭПК сварился.",
    "valve.dead": "Приставка ПЭКМ не срабатывает.",
    "valve.leaking": "Тормозной вентиль ПЭКМ пропускает воздух.",
    "pipe.broken": "Обрыв тормозной магистрали.",
    "pipe.leaking": "Утечка в тормозной магистрали.",
    "brakes.weak": "Поезд потерял часть тормозной силы.",
    "block.power_off": "Блок обесточен.",
    "block.kill": "Процесс блока убит; после снятия он запускается заново.",
    "block.hang": "Программа блока зависла, выходы застыли.",
    "block.restart": "Блок один раз перезапускается.",
    "block.slow_clock": "Часы блока отстают или спешат.",
    "supply.lost": "Отказ источника ИП-ЛЭ: все блоки обесточены.",
    "supply.dip": "Провал напряжения 50 В.",
    "identity.mismatch": "Установлен блок другой версии или исполнения.",
    "identity.corrupt": "Испорчен байт идентификационной записи.",
    "eeprom.corrupt": "Испорчен байт EEPROM.",
    "database.corrupt": "Испорчен байт бортовой базы данных.",
    "ram.corrupt": "Залипла ячейка ОЗУ с константами локомотива.",
    "rs485.link_lost": "Обрыв проводов RS-485.",
    "rs485.address_silent": "Отказ приёмопередатчика по одному адресу.",
    "rs485.short": "Провода линии замкнуты.",
    "rs485.noise": "Одиночные ошибки через равные промежутки.",
    "rs485.bit_errors": "Случайные ошибки в части обменов.",
    "rs485.loss": "Часть слов теряется.",
    "rs485.delay": "Все слова приходят с задержкой.",
    "rs485.duplication": "Эхо повторяет последний символ.",
    "rs485.babble": "Устройство передаёт вне очереди.",
    "rs485.duplicate_address": "Блок отвечает ещё и по чужому адресу.",
    "rs485.late_driver": "Блок поздно освобождает линию.",
    "can.link_lost": "Обрыв проводов CAN.",
    "can.short": "Провода шины замкнуты.",
    "can.bit_errors": "Случайные ошибки в части кадров.",
    "can.bus_off": "Передатчик портит свои кадры и уходит в bus-off.",
    "can.loss": "Часть кадров теряется.",
    "can.duplication": "Часть кадров передаётся дважды.",
    "can.delay": "Все кадры выходят с задержкой.",
    "can.late_driver": "Кадры блока выходят с задержкой.",
    "can.babble": "Посторонний узел забивает шину.",
    "can.duplicate_address": "Посторонний узел передаёт тот же идентификатор.",
    **{f"{bus}.message_dropped": "Одно сообщение не доходит." for bus in ("can", "rs485")},
    **{f"{bus}.message_frozen": "Одно сообщение застыло." for bus in ("can", "rs485")},
    **{f"{bus}.message_altered": "Поле сообщения подменено." for bus in ("can", "rs485")},
}
_NAMES: Final[dict[Any, str]] = {
    "k20": "К20",
    "podtyag": "ПОДТЯГ",
    "otprav": "ОТПРАВ",
    "os": "ОС",
    "rb": "РБ",
    "rbs": "РБС",
    "vk": "ВК",
    "saut": "САУТ",
    "als": "АЛС",
    "green": "зелёный",
    "yellow": "жёлтый",
    "red_yellow": "красно-жёлтый",
    "red": "красный",
    "white": "белый",
    "flashing_white": "белый мигающий",
    "auto": "по автоблокировке",
    "release": "отпуск",
    "step": "ступень",
    "full": "полное",
    "emergency": "экстренное",
    "forward": "вперёд",
    "neutral": "нейтраль",
    "reverse": "назад",
    "cycle": "перезапуск",
    "traction": "тяга",
    "brake": "кран",
    "switch": "тумблер",
    "epk_key": "ключ ЭПК",
    "reverser": "реверсор",
    "power": "питание",
    "signal": "светофор",
    True: "вкл.",
    False: "выкл.",
}
_OUTPUTS: Final = {
    "traction_cut": ("тяга разрешена", "тяга снята"),
    "service_brake": ("САУТ разрешает отпуск", "САУТ тормозит"),
    "epk_powered": ("ЭПК обесточен", "ЭПК под питанием"),
    "emergency_brake": ("экстренное торможение окончено", "экстренное торможение"),
}


def _diagnostic(event: Event) -> str:
    meaning = codes.meaning_of(event)
    if not (event["active"] and meaning):
        return f"код {event['code']} {'появился' if event['active'] else 'снят'}"
    return f"код {event['code']}: {codes.DEVICES[meaning.address][1]}, {meaning.russian}"


def _step(event: Event) -> str | None:
    action, value = event["action"], event.get(event["action"])
    known = action in _NAMES and isinstance(value, str | bool)
    return f"{_NAMES[action]}: {_NAMES.get(value, value)}" if known else None


def _block(name: str) -> str:
    fitting = FITTINGS.get(name)
    return f"{fitting.unit.russian}{' 2' * (fitting.cab == 2)}" if fitting else name


def _fault(event: Event) -> str:
    where = f" ({_block(event['with']['block'])})" if "block" in event["with"] else ""
    return f"отказ {event['name']}{where} {'введён' if event['active'] else 'снят'}"


_WORDS: Final[dict[str, Callable[[Event], str | None]]] = {
    "diagnostic": _diagnostic,
    "step": _step,
    "fault": _fault,
    "link": lambda e: f"связь с {_block(e['block'])} {'восстановлена' if e['up'] else 'потеряна'}",
    "button": lambda e: (
        f"{_NAMES.get(e['name'], e['name'])}: {'принято' if e['accepted'] else 'без действия'}"
    ),
    "vigilance": lambda e: "проверка бдительности",
    "generator": lambda e: f"принят путевой генератор, участок {e['section']}",
    "brake_coefficient": lambda e: f"измерен тормозной коэффициент {e['value']:g}",
    "brake_pipe": lambda e: f"тормозная магистраль {'оборвана' if e['broken'] else 'цела'}",
    "tape_mark": lambda e: f"отметка на скоростемерной ленте: {_NAMES.get(e['button'], '')}",
    "hot_box": lambda e: f"КТСМ: тревога {e['alarm']}, вагон {e['wagon']}",
    "train_data": lambda e: f"введён поезд: {e['axles']} осей, {e['length_m']} м, {e['mass_t']} т",
    "ground_limit": lambda e: (
        f"ограничение № {e['number']} с сервера"
        + (f": {e['speed_kmh']} км/ч" if e["speed_kmh"] else " отменено")
    ),
}


def event(event: Event) -> str | None:
    words = _WORDS.get(event["kind"])
    return words(event) if words else None


def change(kind: str, now: Sample) -> str | None:
    """For a line of `narrative.changes`."""
    if kind in _OUTPUTS:
        return _OUTPUTS[kind][getattr(now, kind)]
    shown = f"на экране {_NAMES.get(now.aspect, now.aspect)}" if now.aspect else "сигнал погашен"
    moved = f"поезд {'тронулся' if now.true_speed_kmh else 'остановился'}, {now.position_m:.0f} м"
    return {"aspect": shown, "motion": moved}.get(kind)
