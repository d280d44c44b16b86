import pytest

from orchestrator.errors import InputError
from orchestrator.faults.modes import failure_modes, label
from orchestrator.faults.rates import load_rates
from railway.settings import Locomotive

MODES = [
    ("block.hang", {"block": "pu"}, "pu"),
    ("eeprom.corrupt", {"block": "pu"}, "pu"),
    ("pressure.offset", {"half_set": 1, "mpa": 0.1}, "pu"),
    ("pressure.offset", {"half_set": 1, "mpa": 0.2}, "pu"),
    ("dps.dead", {"sensor": 1}, "dps_1"),
    ("can.short", {}, "can"),
]


def test_a_locomotive_has_the_modes_of_the_parts_that_it_has():
    one, two = ({label(*m[:2]): m.unit for m in failure_modes(Locomotive(cabs=n))} for n in (1, 2))
    assert one["dps.channel_open (sensor=2, channel=1)"] == "dps_2"
    assert one["pressure.disconnected (sensor=equalising)"] == "pu"
    assert one["rs485.address_silent (address=1)"] == "bs_dps"
    assert two["relay.supply_lost (cab=2)"] == "bk_2"
    assert not any(unit.endswith("_2") and unit != "dps_2" for unit in one.values())


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("r.csv", "Блок;Отказ;with;FIT\nПУ;;;100\n;block.hang;block=pu;20\n;dps.dead;;2,5\n"),
        (
            "r.yaml",
            "- {unit: pu, per_hour: 1e-7}\n- {fault: block.hang, with: {block: pu}, fit: 20}\n"
            "- {fault: dps.dead, fit: 2.5}\n",
        ),
        ("r.yaml", "pu: 100\nblock.hang: 20\ndps.dead: 2.5\n"),
    ],
)
def test_what_is_left_of_a_units_rate_is_shared_by_its_other_modes(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    *fits, unrated = load_rates(tmp_path / name).of(MODES)
    assert (fits, unrated) == (pytest.approx([20, 40, 20, 20, 2.5]), None)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("px,,1", "unknown unit"),
        (",dps.ded,1", "did you mean 'dps.dead'"),
        ("bk,,-1", "out of range"),
        ("bk,,", "give the rate once"),
        ("pu,,2", "given twice"),
    ],
)
def test_a_bad_rate_is_refused_at_its_line(tmp_path, row, cause):
    (tmp_path / "r.csv").write_text(f"unit,fault,fit\npu,,1\n{row}\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"r.csv:3: .*{cause}"):
        load_rates(tmp_path / "r.csv")
