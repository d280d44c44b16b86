"""Routes as depots keep them."""

import subprocess
import zipfile
from datetime import date

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from orchestrator.errors import InputError
from orchestrator.files.bundled import bundled
from orchestrator.files.tables.route import parse_route_table
from orchestrator.files.tables.template import as_workbook
from orchestrator.scenario.loader import load_route, read_document
from railway.route import Route
from railway.user_input.quantities import read_coordinate
from railway.user_input.spelling import read_time
from tests.support import sautk, tool

SECTIONS = [
    {"name": "3", "length_m": 2100, "signal": "green", "gradient_permille": -2.5},
    {"name": "Н", "length_m": 900, "signal": "red"},
]
CLEAN = Route(sections=SECTIONS)
HEAD = ["Светофор", "Длина, м", "Показание", "Уклон (‰)"]
ROWS = [HEAD, [3, 2100, "З", -2.5], ["Н", 900, "К", 0]]


def parsed(text):
    return parse_route_table(text, "t.csv").build(Route)


@pytest.fixture
def saved(tmp_path):
    def saved(sheets, suffix=".xlsx", change=lambda book: None):
        book = openpyxl.Workbook()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        change(book)
        book.save(path := tmp_path / "a.xlsx")
        if suffix != ".xlsx":
            command = [tool("ssconvert"), path, path := path.with_suffix(suffix)]
            subprocess.run(command, check=True, capture_output=True)
        return path

    return saved


@pytest.mark.parametrize(
    "text",
    [
        "№;Светофор;Длина блок-участка;Показание;Уклон, ‰\n1;3;2100;З;-2,5\n2;Н;900;К;—",
        "Сигнал;Светофор;Протяжённость в метрах;Уклон\nЗ;3;2100;-2,5\nК;Н;900;0",
        'Литер,"Длина, км",Светофор,Уклон [%]\n3,2.1,зелёный,-0.25\nН,0.9,красный,0',
        "name;length_m;signal;gradient_permille\n;км;;‰\n3;2,1;З;-2,5\nН;900 м;К;0 ‰",
        "name;length_km;signal;gradient\n1;2;3;4\n3;2,1;З;-2,5\nН;0,9;К;\nTotal:;3;;",
        "Перегон А — Б\n#;Светофор;Длина (м.);Показание;Уклон;Примечание\n"
        "1;3;2 100;З;-2,5;всего два пути\n;Итого по перегону;2100\n2;Н;900;К\n;ВСЕГО;3000\n"
        "Составил;Иванов",
        ";name;length_m;signal;gradient_permille\n0;3;2100;З;-2,5\n"
        ";name;length_m;signal;gradient_permille\n1;Н;900;К;0",
        "Светофор;Начало;Конец;Показание;Уклон\n3;1 км 1 пк;ПК 21;З;-2,5\nН;3 км 2 пк;ПК 30+00;К;0",
    ],
)
def test_a_table_as_people_word_it_gives_the_clean_route(text):
    assert parsed(text) == CLEAN


@pytest.mark.parametrize("encoding", ["cp866", "cp1251", "utf-16"])
@pytest.mark.parametrize(("suffix", "mark"), [(".csv", ";"), (".txt", "\t"), (".xls", "\t")])
def test_each_of_excels_text_formats_gives_the_clean_route(tmp_path, encoding, suffix, mark):
    text = "\r\n".join(mark.join(map(str, row)) for row in ROWS)
    (tmp_path / f"a{suffix}").write_bytes(text.encode(encoding, errors="replace"))
    assert load_route(tmp_path / f"a{suffix}") == CLEAN


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_workbook_may_keep_each_kind_on_its_own_sheet(saved, suffix):
    sheets = {
        "Титул": [["Утверждено", date(2026, 1, 5)], ["Длина, м", 3000]],
        "Маршрут": [["Название", "Проба"], ["Начальная координата", "51 км 3 пк"]],
        "Лист2": [
            [],
            [None, *HEAD, "Станция", "Скорость, км/ч"],
            [None, *ROWS[1], "Ельник", 70],
            [None, *ROWS[2]],
            [None, "Итого", "=C3+C4"],
        ],
        "Ограничения": [
            ["Начало", None, "Конец", "Скорость"],
            ["км", "пк", None, "км/ч"],
            [52, 1, "ПК 512+50", 40],
        ],
        "Прочее": [["Координата, км", "Тип"], [52.2, "переезд"]],
    }
    path = saved(sheets, suffix, lambda book: book["Лист2"].merge_cells("F3:F4"))
    first, second = ({**section, "station": "Ельник"} for section in SECTIONS)
    assert load_route(path) == Route(
        name="Проба",
        start_km=50.2,
        sections=[{**first, "track_kmh": 70}, second],
        limits=[{"from_m": 800, "to_m": 1050, "speed_kmh": 40}],
        objects=[{"at_m": 2000, "kind": "level_crossing"}],
    )
    reasons = [passed.reason for passed in read_document(path).passed_over]
    assert reasons == ["a sheet with no route data", "a total", "the units"]


@pytest.mark.parametrize(
    ("station", "encoding"), [("Уфа", "cp866"), ("Чита", "cp866"), ("“Ока”", "cp1251")]
)
def test_one_short_word_tells_the_code_page(tmp_path, station, encoding):
    (tmp_path / "a.csv").write_bytes(f"length_m;station\n500;{station}".encode(encoding))
    assert load_route(tmp_path / "a.csv").sections[0].station == station


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_percentage_is_read_as_it_is_shown(saved, suffix):
    def change(book):
        book["А"]["D2"], book["А"]["D2"].number_format = -0.0025, "0.00%"

    assert load_route(saved({"А": ROWS}, suffix, change)) == CLEAN


@pytest.mark.parametrize("suffix", [".xls", ".ods"])
def test_an_error_value_is_never_taken_for_an_empty_cell(saved, suffix):
    with pytest.raises(InputError, match="cell D4: this cell holds the error '#DIV/0!'"):
        load_route(saved({"А": [*ROWS, [5, 700, "К", "=1/0"]]}, suffix))


@pytest.mark.parametrize(
    ("cell", "value", "cause"),
    [
        ("D2", "#DIV/0!", "holds the error"),
        ("D2", "=1+1", "formula has no value"),
        ("D2", date(2026, 5, 2), "a date"),
        ("D2", "5 км", "cannot be turned into ‰"),
        ("B3", "1,200", "ambiguous"),
        ("B3", 90, "at least 187 m"),
        ("B3", None, "required"),
        ("C1", "Показанье", "did you mean 'Показание'"),
        ("XFD1000000", 1, "reach too far"),
    ],
)
def test_an_error_names_the_sheet_the_cell_and_the_cause(saved, cell, value, cause):
    path = saved({"Путь 1": ROWS}, change=lambda book: book["Путь 1"].__setitem__(cell, value))
    with pytest.raises(InputError, match=f"a.xlsx: sheet 'Путь 1', cell {cell}: .*{cause}"):
        load_route(path)


def test_two_sheets_of_sections_are_ambiguous_unless_one_is_hidden(saved):
    sheets = {"Чётный": ROWS, "Нечётный": ROWS}
    with pytest.raises(InputError, match="'Нечётный', cell B2: sheet 'Чётный' holds sections too"):
        load_route(saved(sheets))
    hide = lambda book: setattr(book["Чётный"], "sheet_state", "hidden")  # noqa: E731
    assert load_route(saved(sheets, change=hide)) == CLEAN


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name;length_m\n1;500\n2;700\n;1200", ":4: this is the sum of the lengths above"),
        ("Длина, м\nкм\n2", ":2: 'км' is not the header's unit"),
        ("Длина;Уклон, °\n500;1", ":1: unknown column"),
        ("Начало;Конец\nПК 10;ПК 20\nПК 21;ПК 30", ":3: by the lengths this is km 2.000"),
        ("Начало;Конец\nПК 20;ПК 10", ":2: coordinates must rise"),
        ("Длина;Уклон\n500\nМесто;Объект\nПК 1248;мост", ":4: .* needs its start_km"),
        ("start_km;1\nДлина;Уклон\n5000\nМесто;Объект\n2 км;мост", ":5: .* may be a coordinate"),
        ("Начало;Конец\n5 км 0 пк;ПК 90", ":2: .* pickets from 1 to 10"),
    ],
)
def test_what_is_ambiguous_is_refused(text, cause):
    with pytest.raises(InputError, match=f"t.csv{cause}"):
        parsed(text)


def test_a_workbook_that_is_too_large_once_unpacked_is_refused(saved):
    path = saved({"А": ROWS})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 33 * 2**20)
    with pytest.raises(InputError, match="too large once unpacked"):
        load_route(path)


def test_a_torn_workbook_is_a_plain_error(saved):
    path = saved({"А": ROWS})
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="cannot read it as a workbook"):
        load_route(path)


@given(st.integers(0, 9_999_999))
def test_every_form_of_a_coordinate_gives_the_same_place(metres):
    km, picket, rest = metres // 1000, metres // 100, metres % 100
    forms = (
        f"{km + 1} км {picket % 10 + 1} пк + {rest}",
        f"км{km + 1} ПК{picket % 10 + 1} {rest} м",
        f"ПК {picket}+{rest:02}",
        f"км {km}+{metres % 1000:03}",
    )
    assert set(map(read_coordinate, forms)) == {metres}


@pytest.mark.parametrize("text", ["05.12.2026 08:00", "5.12.2026 г. 8:00:00", "2026-12-05T08:00"])
def test_a_russian_date_has_its_day_first(text):
    assert read_time(text) == "2026-12-05T08:00:00+00:00"


@pytest.mark.parametrize("name", bundled("route"))
def test_the_template_holds_its_route_whole_and_text_stays_text(tmp_path, name):
    route = load_route(name).model_copy(update={"name": "=1+1"})
    (tmp_path / "a.xlsx").write_bytes(as_workbook(route))
    assert load_route(tmp_path / "a.xlsx") == route


def test_the_command_shows_what_was_passed_over_and_overwrites_nothing(saved, tmp_path):
    path = saved({"А": [*ROWS, ["Итого", 3000]]})
    done = sautk("route", path, "--to", tmp_path / "b.xlsx")
    assert ["2", "2100", "900", "red", "0", "Н"] in map(str.split, done.stdout.splitlines())
    assert "sheet 'А', row 4  a total  'Итого | 3000'" in done.stdout
    assert load_route(tmp_path / "b.xlsx") == CLEAN
    assert sautk("route", "--to", path).returncode == 2
