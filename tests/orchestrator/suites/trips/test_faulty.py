"""Parts of `make faults`: trips whose faults are hard to bear or to judge."""

import pytest

from tests.orchestrator.suites.trips.helpers import broken, played
from tests.support import fault

HARD = {
    "a fast clock wakes BS-SN twice in a cycle": (
        (7, 2),
        fault("block.slow_clock", 17, block="bs_sn", percent=-10),
    ),
    "red-yellow shows just past a signal, with the old transmitter": (
        (7, 3),
        fault("can.message_altered", 55, 10, message="MP_STATE", field="aspect", value=3),
    ),
    "PU tells of a loop over 2 s after its start": ((7, 8), fault("rs485.delay", 28, 30, ms=1800)),
    "the speed word is lost at a standstill": (
        (11, 8),
        fault("rs485.message_dropped", 78, 10, message="DPS_SPEED"),
    ),
    "white turns yellow before a dead generator is given up": (
        (11, 18),
        fault("generator.dead", 0, section=2),
    ),
    "a wrong wheel mismeasures a SAUT-C loop": (
        (11, 32),
        fault("wheel.wrong_diameter", 0, sensor="both", mm=1150),
    ),
    "half of a telegram never comes": (
        (11, 33),
        fault("rs485.message_dropped", 28, 30, message="PU_TELEGRAM_LOW"),
    ),
    "a fix corrects a place that BLOK has just sent": (
        (12, 5),
        fault("rs485.message_altered", 20, 10, message="DPS_SPEED", field="speed_kmh", value=90),
    ),
    "a fast clock comes right while a timer runs": (
        (12, 5),
        fault("block.slow_clock", 37, 30, block="mpd_n", percent=-2),
    ),
    "a false speed drops the EPK at once": (
        (12, 38),
        fault("rs485.message_altered", 49, 30, message="DPS_SPEED", field="speed_kmh", value=100),
    ),
    "a transducer returns while the train is held at its target": (
        (13, 2),
        fault("pressure.disconnected", 94, 10, sensor="main_reservoir"),
    ),
    "PU's link is down as a loop is passed": (
        (13, 39),
        fault("supply.dip", 33, 2, volts=20),
        fault("rs485.late_driver", 67, 30, block="pu"),
    ),
    "a wrong wheel mismeasures a SAUT-U loop that is met late": (
        (13, 45),
        fault("wheel.wrong_diameter", 0, sensor="both", mm=1120),
    ),
    "a hung BS-DPS misses edges": ((31, 19), fault("block.hang", 26, 1.5, block="bs_dps")),
    "the speed changes while BS-DPS hangs": ((31, 11), fault("block.hang", 50, 6, block="bs_dps")),
    "a gap in the speed is no stop before red": (
        (31, 7),
        fault("rs485.message_dropped", 87, 4, message="DPS_SPEED"),
    ),
    "the satellites correct a false speed after ВК": (
        (31, 2),
        fault("rs485.message_altered", 82, 10, message="DPS_SPEED", field="speed_kmh", value=120),
    ),
    "a rollaway's check ends unanswered just after a failure": (
        (1, 12),
        fault("relay.supply_lost", 51, 2),
    ),
    "BS-SN keeps its place through a change of cab": (
        (1, 22),
        fault("cassette.database_corrupt", 84, 10),
        fault("wheel.slide", 47, sensor=1, percent=100),
    ),
    "the train sets back over a boundary under red-yellow": (
        (1, 56),
        fault("brakes.weak", 60, percent=30),
    ),
    "a collision turns a write into a speed of 0": (
        (1, 62),
        fault("rs485.babble", 28, percent=10),
    ),
    "a rollaway is not braked for want of a transducer": (
        (1, 68),
        fault("pressure.disconnected", 43, 30, sensor="main_reservoir"),
    ),
    "yellow after К20 leaves Vp at a Vkzh of 40": (
        (1, 83),
        fault("can.message_altered", 26, 2, message="MP_STATE", field="aspect", value=3),
    ),
    "red-yellow shows before an unheard generator is given up": (
        (1, 91),
        fault("antenna.lost", 83, 30),
    ),
    "slipping wheels make a SAUT-C loop seem long": (
        (2, 1),
        fault("wheel.slip", 100, 10, sensor="both", percent=35),
    ),
    "no constants tell of the algorithm in single mode": (
        (2, 74),
        fault("eeprom.corrupt", 0, block="bs_dps"),
    ),
    "a late repeater passes on the last generator's telegram": (
        (2, 92),
        fault("rs485.delay", 51, ms=1300),
    ),
    "a limit is answered just as it is repeated": (
        (2, 119),
        fault("can.loss", 75, percent=30),
        fault("can.delay", 86, 30, ms=700),
    ),
    "yellow turns white without data, and then a generator is read": (
        (2, 125),
        fault("rail_code.noise", 60, spikes_per_min=55),
        fault("antenna.bit_errors", 61, 30, bits=7),
    ),
    "a false boundary brings an object's message early": (
        (2, 137),
        fault("wheel.wrong_diameter", 0, sensor="both", mm=1260),
        fault("block.slow_clock", 45, block="dksv_m", percent=-10),
    ),
    "a half-set reads high by less than a code needs": (
        (1, 186),
        fault("pressure.offset", 27, half_set=1, mpa=0.02),
    ),
    "a false speed of 0 comes as the nibble wraps once a cycle": (
        (1, 199),
        fault("rs485.message_altered", 82, message="DPS_SPEED", field="speed_kmh", value=0),
    ),
    "ALS-EN is lost on fixed block before moving block": (
        (1, 210),
        fault("als_en.lost", 25),
    ),
    "PU tells of a SAUT-U loop 30 m after its start": (
        (1, 225),
        fault("rs485.delay", 25, ms=1900),
    ),
    "DKSV-M sends its aspect but not its state": (
        (1, 225),
        fault("can.message_dropped", 43, message="DKSV_STATE"),
    ),
    "a collision gives a speed of 0 that the odometer hardly denies": (
        (1, 230),
        fault("rs485.babble", 57, 30, percent=40),
    ),
    "every telegram comes one generator late": (
        (2, 164),
        fault("rs485.delay", 77, ms=900),
    ),
    "locked wheels make a loop seem to have no length": (
        (2, 193),
        fault("wheel.slide", 33, sensor="both", percent=90),
    ),
    "a slow clock gives BS-DPS two bursts at a crawl": (
        (1, 239),
        fault("wheel.slide", 61, 2, sensor="both", percent=30),
        fault("block.slow_clock", 69, block="bs_dps", percent=10),
        fault("can.message_altered", 38, 30, message="MP_STATE", field="aspect", value=3),
    ),
    "ОС is pressed after a gap in the line has hidden the place": (
        (1, 248),
        fault("rs485.babble", 83, percent=40),
    ),
    "the last word of each round is lost while the train sets back": (
        (1, 248),
        fault("rs485.address_silent", 82, 30, address=21),
    ),
    "a train above its maximum is braked under red": (
        (2, 227),
        fault("can.delay", 65, 30, ms=1200),
        fault("rail_code.lost", 35),
    ),
    "a false speed comes just as the train has stopped": (
        (2, 254),
        fault("rs485.message_altered", 64, 10, message="DPS_SPEED", field="speed_kmh", value=120),
    ),
    "a second device at PU's address seems to tell of a loop": (
        (1, 309),
        fault("rs485.duplicate_address", 16, address=4, block="bk"),
    ),
    "the code is lost just past a yellow signal": (
        (1, 315),
        fault("rail_code.lost", 54),
    ),
    "the EPK's whistle is allowed for in each of three short sections": (
        (1, 340),
        fault("pressure.disconnected", 18, sensor="brake_pipe"),
    ),
    "a transducer is missing before and after a short on the line": (
        (1, 347),
        fault("rs485.short", 78, 2),
        fault("pressure.disconnected", 66, 30, sensor="main_reservoir"),
    ),
    "a generator moves the place over a whole limit": (
        (1, 348),
        fault("wheel.slide", 24, sensor="both", percent=90),
    ),
    "a false speed leaps while Vp waits for the brakes": (
        (2, 261),
        fault("rs485.message_altered", 80, message="DPS_SPEED", field="speed_kmh", value=80),
    ),
    "a wrong wheel mismeasures a loop by nearly the whole slack": (
        (1, 232),
        fault("wheel.wrong_diameter", 0, sensor="both", mm=1350),
    ),
    "PU hangs until its last edge is too old to tell": (
        (1, 627),
        fault("block.hang", 15, 30, block="pu"),
    ),
    "sliding wheels bring more messages than there are serial numbers": (
        (1, 40),
        fault("wheel.slide", 32, sensor="both", percent=70),
    ),
    "BS-SN hangs just past a yellow signal": (
        (1, 258),
        fault("block.hang", 63, 4, block="bs_sn"),
    ),
    "DKSV-M restarts while the train is braked for a buffer stop": (
        (1, 258),
        fault("block.restart", 89, 4, block="dksv_m"),
    ),
    "a braking falls due while a transducer is missing": (
        (1, 18),
        fault("pressure.disconnected", 79, 30, sensor="cylinder"),
    ),
    "BS-DPS hangs at a standstill, and the train moves off": (
        (1, 498),
        fault("block.hang", 95, block="bs_dps"),
    ),
    "ПОДТЯГ is pressed under braking, with no S": (
        (1, 489),
        fault("rs485.babble", 97, percent=40),
    ),
    "a babbler turns another word into a speed": (
        (2, 277),
        fault("rs485.babble", 53, percent=80),
    ),
    "a babbler turns another word into BK's inputs": (
        (2, 292),
        fault("rs485.babble", 57, percent=80),
    ),
    "PU restarts on a loop": (
        (2, 292),
        fault("block.restart", 60, 30, block="pu"),
    ),
    "a loop puts a wrong wheel's place right before it is read": (
        (21, 33),
        fault("wheel.wrong_diameter", 0, sensor="both", mm=1270),
    ),
    "a station's loop after the rules have lost the place": (
        (21, 33),
        fault("cassette.database_corrupt", 10, 30),
    ),
    "the antenna is lost on the first loop, after its telegram": (
        (21, 33),
        fault("antenna.lost", 5, 10),
    ),
    "a speed of 0 is denied until the train stands": (
        (21, 51),
        fault("rs485.duplicate_address", 1, 30, address=1, block="bs_port"),
    ),
    "a false speed runs the odometer up to the first loop": (
        (21, 61),
        fault("rs485.message_altered", 8, 2, message="DPS_SPEED", field="speed_kmh", value=60),
    ),
    "the speed is lost on the way to a buffer stop under К20": (
        (31, 44),
        fault("wheel.slide", 131, sensor=2, percent=50),
        fault("rs485.duplicate_address", 152, 10, address=1, block="dd_i"),
    ),
    "a collision spoils an identity at power-on": (
        (21, 167),
        fault("rs485.duplicate_address", 0, 10, address=8, block="pm10"),
    ),
    "noise hides the first speed word after the identity": (
        (21, 185),
        fault("rs485.noise", 1, errors_per_min=600),
    ),
    "a second device turns most speed words into 0": (
        (21, 103),
        fault("rs485.duplicate_address", 5, address=1, block="bs_port"),
    ),
    "a doubted BS-DPS comes back after a loss of power": (
        (21, 118),
        fault("block.kill", 9, 30, block="bs_dps"),
        fault("rs485.duplicate_address", 3, 30, address=1, block="bs_sn"),
    ),
    "the first aspect comes before the constants": (
        (21, 135),
        fault("rs485.babble", 1, 2, percent=90),
    ),
    "the cylinder's transducer is lost at a target": (
        (31, 83),
        fault("pressure.disconnected", 164, 30, sensor="cylinder"),
    ),
    "a false speed before the first aspect": (
        (21, 113),
        fault("rs485.message_altered", 3, 2, message="DPS_SPEED", field="speed_kmh", value=120),
    ),
    "ОС under a limit that only the database tells of": (
        (21, 188),
        fault("dps.reversed", 9, 2, sensor=1),
    ),
    "a stall with constants that cannot be read": (
        (21, 227),
        fault("eeprom.corrupt", 0, block="bs_dps"),
    ),
    "a stall on a line that has been late from the start": (
        (21, 227),
        fault("rs485.delay", 0, ms=600),
    ),
    "a late line repeats a telegram that the rules saw only in part": (
        (21, 290),
        fault("dps.dead", 10, 2, sensor=1),
        fault("rs485.delay", 3, ms=1700),
    ),
    "a collision makes an identity of zeros": (
        (21, 318),
        fault("rs485.duplicate_address", 0, 30, address=4, block="pm10"),
    ),
    "BS-DPS restarts within the 50 m of ПОДТЯГ": (
        (31, 274),
        fault("block.restart", 170, 30, block="bs_dps"),
    ),
    "a false speed stretches a loop beyond any gradient": (
        (1, 18),
        fault("rs485.message_altered", 10, 2, message="DPS_SPEED", field="speed_kmh", value=120),
    ),
    "the place is lost before a buffer stop, under ОС with К20": (
        (3, 94),
        fault("rs485.duplicate_address", 16, 2, address=1, block="pu"),
        fault("pressure.disconnected", 34, 2, sensor="cylinder"),
    ),
    "a late frame darkens the cab signal for a moment": (
        (41, 5),
        fault("can.delay", 7.5, 0.8, ms=2100),
    ),
    "the cab that is taken has lost its BK": (
        (51, 9),
        fault("rs485.link_lost", 7.7, block="bk"),
    ),
    "a fast clock wakes BS-SN twice as an edge's age comes": (
        (51, 12),
        fault("block.slow_clock", 17.5, block="bs_sn", percent=-10),
    ),
    "the line is shorted between two coordinates": (
        (51, 33),
        fault("wheel.wrong_diameter", 0, sensor="both", mm=1360),
        fault("rs485.short", 15.5, 10),
    ),
    "ПОДТЯГ follows a К20 that was pressed on the loop": (
        (41, 39),
        fault("can.short", 53.3, 5),
    ),
    "the decoder goes on saying that the EPK key is off": (
        (51, 53),
        fault("can.message_frozen", 1.6, message="DKSV_STATE"),
    ),
    "a leak ends a fall that began at power-on": (
        (51, 73),
        fault("pipe.leaking", 23.8, 2, tightness_s=2),
    ),
    "a leak ends a fall between two readings": (
        (51, 133),
        fault("pipe.leaking", 25.1, 2, tightness_s=2),
    ),
    "another device answers for a lost BS-DPS": (
        (51, 152),
        fault("rs485.link_lost", 18.2, block="bs_dps"),
        fault("rs485.duplicate_address", 20.7, 2, address=1, block="dd_i"),
    ),
    "a transducer is lost before a limit": (
        (51, 165),
        fault("pressure.disconnected", 32.1, 30, sensor="cylinder"),
        fault("rs485.late_driver", 2.5, 10, block="pm10_2"),
    ),
    "the place is lost and found after ОС has ended a limit": (
        (51, 176),
        fault("wheel.wrong_diameter", 0, sensor="both", mm=1110),
    ),
    "PU is lost on a SAUT-C loop": (
        (51, 204),
        fault("rs485.late_driver", 12.2, 2, block="pu"),
    ),
    "a limit comes by radio while there is no Vp": (
        (72, 4),
        fault("eeprom.corrupt", 0, block="bs_dps"),
    ),
    "noise spoils the constants in both attempts": (
        (72, 32),
        fault("rs485.duplicate_address", 1.5, 2, address=1, block="pm10"),
        fault("rs485.duplication", 4, 2, percent=6),
        fault("rs485.babble", 0.3, 10, percent=60),
    ),
    "PU's counters have moved when its link returns": (
        (51, 240),
        fault("rs485.duplicate_address", 6.6, 2, address=4, block="bk"),
    ),
    "babble makes a sound word of the mode's toggle": (
        (52, 52),
        fault("rs485.babble", 29.4, percent=100),
    ),
    "a generator moves the place over all of a limit": (
        (52, 126),
        fault("can.delay", 22.7, 30, ms=400),
        fault("wheel.wrong_diameter", 0, sensor="both", mm=1370),
        fault("block.hang", 17.9, 10, block="bk"),
    ),
    "ОС with К20 is pressed again, far from the next target": (
        (51, 421),
        fault("can.message_altered", 23.9, message="MP_STATE", field="aspect", value=2),
    ),
    "flashing white comes before the map has crossed the boundary": (
        (51, 429),
        fault("brakes.weak", 0.6, percent=50),
    ),
    "a late red-yellow is overrun into the next circuit": (
        (52, 240),
        fault("als_en.lost", 25.9),
    ),
    "noise spoils a restart, so the first records have no speed": (
        (5, 8),
        fault("rs485.noise", 24, errors_per_min=600),
        fault("block.restart", 77, 2, block="bs_sn"),
    ),
    "the satellites correct a wrong wheel after ВК": (
        (54, 3),
        fault("wheel.wrong_diameter", 0, sensor="both", mm=1380),
    ),
    "no block answers for its identity after a restart at rest": (
        (53, 112),
        fault("rs485.message_dropped", 34.7, message="COMMAND"),
        fault("block.power_off", 25.6, 30, block="bs_sn"),
    ),
    "a signal closes late on a line without data, with PM10 lost": (
        (53, 118),
        fault("rs485.link_lost", 16.8, block="pm10"),
    ),
    "the sensors disagree on the direction at a crawl over a loop": (
        (53, 127),
        fault("dps.reversed", 9.7, sensor=1),
        fault("rail_code.distorted", 3.3, 10, stretch_ms=310),
    ),
    "a loop begins just as the speed returns": (
        (56, 22),
        fault("rs485.address_silent", 8.1, 2, address=1),
    ),
    "the idle BK hears the leading one's commands": (
        (56, 28),
        fault("rs485.duplicate_address", 23.1, 2, address=8, block="bk_2"),
    ),
    "the last sensor is reversed, and puts the train before the line": (
        (55, 45),
        fault("dps.reversed", 36.6, sensor=2),
        fault("dps.channels_shorted", 21.5, sensor=1),
    ),
    "a slow clock loses a wrap of the count on a loop": (
        (55, 63),
        fault("block.slow_clock", 35.4, 30, block="bs_sn", percent=10),
    ),
    "a sensor is flagged while BS-DPS's ports carry its identity": (
        (56, 35),
        fault("dps.channel_open", 5, 10, sensor=1, channel=1),
        fault("rs485.duplicate_address", 0, 30, address=1, block="bs_sn"),
    ),
    "a stop just before a SAUT-CM-NSP generator seems to be past the boundary": (
        (55, 79),
        fault("dps.channel_open", 4.5, 10, sensor=1, channel=2),
        fault("dps.reversed", 23.2, 30, sensor=2),
    ),
    "a sensor's channels are swapped back at a crawl": (
        (55, 89),
        fault("dps.reversed", 0.4, 10, sensor=1),
    ),
    "a hot-box alarm comes between two slides": (
        (55, 108),
        fault("rail_code.distorted", 11.4, stretch_ms=180),
        fault("wheel.slide", 24.3, sensor="both", percent=100),
    ),
    "lost commands mix the pages of the constants": (
        (56, 92),
        fault("rs485.loss", 0.2, percent=40),
    ),
    "a place is found and lost between two SAUT_TRIPs": (
        (55, 205),
        fault("rs485.noise", 1.5, errors_per_min=580),
    ),
    "a misread transmitter tells of a boundary, and yellow then turns white": (
        (104, 19),
        fault("block.slow_clock", 19.9, block="dksv_m", percent=-10),
    ),
    "a misread transmitter would move a place that the satellites gave": (
        (104, 43),
        fault("block.slow_clock", 38, block="dksv_m", percent=-10),
    ),
    "the speed returns between two wake-ups of one cycle": (
        (103, 124),
        fault("block.slow_clock", 1, block="bs_sn", percent=-10),
    ),
    "a transducer read high before the braking": (
        (151, 93),
        fault("pressure.offset", 18.5, 10, cab=1, half_set=1, mpa=0.1),
    ),
    "the main reservoir's fall begins with a large step": (
        (162, 17),
        fault("rs485.message_frozen", 0.2, 30, message="DD_MAIN_RESERVOIR"),
        fault("pipe.leaking", 53.7, tightness_s=16),
    ),
}


@pytest.mark.parametrize("name", HARD)
def test_no_rule_breaks_under_faults_that_are_hard_to_judge(name):
    trip, *faults = HARD[name]
    assert broken(played(*trip, *faults)) == {}
