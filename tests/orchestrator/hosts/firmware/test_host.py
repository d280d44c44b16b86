"""Firmware in whole runs."""

import os

import psutil
import pytest

from orchestrator.errors import RigError
from orchestrator.options import Options
from orchestrator.recording.batch import Collector
from orchestrator.scenario.loader import scenario_from
from orchestrator.session import run_scenario
from tests.orchestrator.hosts.firmware.avr import EXAMPLE, PRELUDE, build, example
from tests.support import Played

BOARD = str(EXAMPLE / "board.yaml")
IDLE = "        sleep_mode();"


def run(image, duration_s, *steps, block="bs_port", board=BOARD, mode="inprocess"):
    scenario = scenario_from({"duration_s": duration_s, "steps": list(steps)})
    options, record = Options(mode, firmware={block: str(image)}, board=board), Collector(True)
    return Played(run_scenario(scenario, options, observers=[record]), record)


def after_ms(delay_ms, code):
    """Edits of the example that make it do something else from its main loop."""
    return (
        ("#include <avr/wdt.h>", PRELUDE),
        (IDLE, f"{{ _delay_ms({delay_ms}); {code} }}"),
    )


def test_the_example_holds_the_epk_with_the_same_trace_in_both_modes(bs_port):
    kill = {"at_s": 1, "inject": "block.kill", "with": {"block": "bs_port"}, "for_s": 0.3}
    here, apart = (run(bs_port, 4.5, kill, mode=mode) for mode in ("inprocess", "processes"))
    assert here.result["verdict"] == "pass" and here.at(4.5).epk_powered
    assert here.result["trace_sha256"] == apart.result["trace_sha256"]
    assert here.times("processor", cause="power_on") == [0, 1.3]
    pid = here.result["blocks"]["bs_port"]["pid"]
    assert pid != os.getpid() and not psutil.pid_exists(pid)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ('asm volatile(".word 0x0001");', "invalid instruction"),
        ("*(volatile uint8_t *)0x9000 = 1;", "wrote beyond its RAM"),
        ("((void (*)(void))0x3000)();", "ran into erased flash"),
    ],
)
def test_a_crashed_processor_is_reported_with_its_time_and_cause(tmp_path, code, cause):
    with pytest.raises(RigError, match=rf"bs_port crashed: processor 'A' .* 0\.1\d+ s, .*{cause}"):
        run(example(tmp_path, *after_ms(100, code)), 1)


def test_a_watchdog_reset_is_an_event_and_breaks_its_rule(tmp_path):
    played = run(example(tmp_path, *after_ms(300, "cli(); for (;;) {}")), 0.6)
    assert played.times("processor", cause="watchdog") == [pytest.approx(0.44, abs=0.03)]
    assert "watchdog reset of processor 'A'" in played.rule("line.bs_port.watchdog")["evidence"]


def test_a_peripheral_that_the_model_lacks_stops_the_run(tmp_path):
    image = build(tmp_path, PRELUDE + "int main(void) { ADCSRA = _BV(ADEN) | _BV(ADSC); }")
    with pytest.raises(RigError, match="it uses the ADC, which the model of this chip lacks"):
        run(image, 1, block="bs_dps", board=None)


HALF_SET = """
static void send(uint8_t object, uint16_t identifier) {
    CANPAGE = object << 4; CANIDT = (uint32_t)identifier << 21;
    CANMSG = eeprom_read_byte((uint8_t *)2000); CANMSG = eeprom_read_byte((uint8_t *)2);
    CANMSG = GPIOR1; CANMSG = GPIOR2; CANCDMOB = 0x44;
}
int main(void) {
    uint8_t second = PINB >> 7, pins = PINC;
    eeprom_write_byte((uint8_t *)2000, eeprom_read_byte((uint8_t *)2000) + 1 + second);
    CANBT1 = 9 << 1; CANBT2 = 4 << 1; CANBT3 = 2 << 4 | 2 << 1; CANGCON = _BV(ENASTB);
    CANIDT = 0x50UL << 21; CANIDM = 0x7FFUL << 21; CANCDMOB = 0x88;
    for (;;) {
        uint8_t now = PINC;
        GPIOR1 += now & ~pins & 1; pins = now;
        if (CANEN2 & 1) continue;
        CANPAGE = 7; GPIOR2 = CANMSG; CANCDMOB = 0x88;
        send(1, 0x700 + second); send(2, 0x0D6);
    }
}
"""


@pytest.fixture(scope="module")
def half_sets(tmp_path_factory):
    """On the bundled board. Each answers MCO_STATE with its starts, wheel, pulses and byte 7."""
    image = build(tmp_path_factory.mktemp("half_sets"), PRELUDE + HALF_SET)
    cycle = {"at_s": 0.5, "inject": "block.power_off", "with": {"block": "bs_dps"}, "for_s": 0.2}
    moving = {"at_s": 1, "speed_kmh": 20}, {"at_s": 2, "speed_kmh": 0}
    return run(image, 3.4, cycle, *moving, block="bs_dps", board=None)


def last(played, identifier):
    return [data for _, sent, data, _ in played.record.can if sent == identifier][-1]


def test_each_half_set_keeps_its_own_eeprom_over_a_power_cycle(half_sets):
    assert [last(half_sets, identifier)[:2] for identifier in (0x700, 0x701)] == [
        bytes([(0xFF + 2) % 256, 125]),
        bytes([(0xFF + 4) % 256, 125]),
    ]


def test_a_pin_gets_every_pulse_of_its_wire(half_sets):
    turns = half_sets.at(3).position_m / (3.14159 * 1.25)
    assert last(half_sets, 0x700)[2] == pytest.approx(42 * turns, abs=1) and turns > 1


def test_a_board_joins_can_and_withholds_what_it_is_told_to(half_sets):
    assert last(half_sets, 0x701)[3] == last(half_sets, 0x50)[7] != 0
    assert not any(sent == 0x0D6 and len(data) == 4 for _, sent, data, _ in half_sets.record.can)
    assert {event["id"] for event in half_sets.events("can_withheld")} == {0x0D6}
