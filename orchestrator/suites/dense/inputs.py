"""What may come at any moment: a button, a control, a code or a short fault."""

from collections.abc import Callable
from typing import Any, Final

from bus.wiring.units import UNITS
from bus.wiring.wires import BUTTONS, HANDLES
from orchestrator.faults.modes import places
from orchestrator.rack.depot import fitted
from orchestrator.suites.coverage.situations import ASPECTS
from orchestrator.suites.dense.bench import Bench, Script
from orchestrator.suites.dense.driving import show

Input = Callable[[Bench], Script]

SHORT_S: Final = (0.3, 0.7, 1.3, 2.5, 4, 7)
"""On both sides of every time-out of a word or a frame."""
PARTS: Final = {
    "bs_sn": (
        *("pressure.disconnected", "dps.dead", "dps.channel_open", "antenna.lost", "pipe.broken"),
        *("rail_code.lost", "cassette.removed", "cassette.flash_worn", "satellite.antenna_lost"),
        *("relay.stuck", "recorder.transport_lost", "coprocessor.link_lost", "kio.link_lost"),
        *("als_en.lost", "rs485.bit_errors", "supply.dip", "button.stuck"),
    ),
    "bs_dps": (
        *("dps.dead", "dps.channel_open", "dps.channels_shorted", "dps.reversed"),
        *("wheel.slip", "wheel.slide", "rs485.bit_errors"),
    ),
    "pu": ("pressure.disconnected", "antenna.lost", "antenna.bit_errors", "button.stuck"),
    "bk": ("relay.stuck", "relay.supply_lost", "rs485.bit_errors"),
    "pm10": ("satellite.antenna_lost", "satellite.module_dead", "coprocessor.link_lost"),
    "dksv_m": ("rail_code.lost", "rail_code.noise", "rail_code.distorted", "als_en.lost"),
    "mpd_n": ("satellite.antenna_lost", "pressure.disconnected", "cassette.flash_worn"),
    "dd_i": ("pressure.disconnected", "pipe.broken"),
}
"""The faults of parts that each block can notice."""
_TOGGLES: Final = ("traction", "dynamic_brake", "ept", "mode", "reverser", "brake")
COMMANDS: Final = (72, 73, 73, 799, 800, 800)


def _buttons_of(b: Bench) -> list[str]:
    names = {"pu": BUTTONS, "dksv_m": HANDLES}.get(b.kind, (*BUTTONS, *HANDLES))
    if "pu" not in b.world.profile.kinds:
        names = HANDLES
    # While a check waits, whether it is answered is for `answer_checks` to say.
    spared = b.spared | ({"rb", "rbs"} if b.asked or "handles" in b.spared else set())
    return [name for name in names if name not in spared]


def press(b: Bench) -> Script:
    """Once, twice, held, or with another."""
    if not (names := _buttons_of(b)):
        return
    with_os = ["os+k20"] if {"os", "k20"} <= set(names) else []
    pressed = b.rarest_here(names + with_os).split("+")
    way = b.dice.weighted({"once": 8.0, "twice": 1, "held": 1, "with": 1.2})
    if way == "held":
        b.do(press=pressed, for_s=b.dice.between(3, 12))
        return
    if way == "with" and len(pressed) == 1:
        pressed = list(dict.fromkeys([b.dice.choice(names), *pressed]))
    b.do(press=pressed)
    if way == "twice":
        yield b.dice.uniform(0.8, 2.5)
        b.do(press=pressed)


def tie_down(b: Bench) -> Script:
    """For longer than the checks' period."""
    if names := _buttons_of(b) + ["rb", "rbs"] * ("rb" not in b.spared):
        b.do(press=b.dice.choice(names), for_s=b.dice.between(20, 55))
    yield 0


def change_aspect(b: Bench) -> Script:
    """Sometimes with a press just before it shows, or one that is held across it."""
    if "code" in b.spared:
        return
    b.spared.add("code")
    others = [each for each in ASPECTS if each != b.seen.aspect]
    wanted = b.rarest_here(others)
    if b.dice.chance(0.5):
        b.start(_press_early(b, 7 if wanted in ("red", "white") else 4))
    yield from show(b, wanted)
    b.spared.discard("code")


def _press_early(b: Bench, within_s: float) -> Script:
    yield within_s - b.dice.uniform(0, 3)
    if names := _buttons_of(b):
        b.do(
            press=b.dice.choice(names + 2 * [n for n in names if n in ("rb", "rbs")]),
            for_s=b.dice.choice((0.5, 0.5, 14)),
        )


def move_control(b: Bench) -> Script:
    """And mostly back again."""
    name = b.rarest_here([each for each in _TOGGLES if each not in b.spared])
    controls, dice = b.world.cab.controls, b.dice
    single = b.world.harness.levels["single_mode"]
    moves: dict[str, tuple[Any, Any]] = {
        "traction": (not controls["controller"], controls["controller"]),
        "dynamic_brake": (True, False),
        "ept": (not controls["ept"], controls["ept"]),
        "mode": ("freight", "single") if single else ("single", "freight"),
        "reverser": (dice.choice(("neutral", "reverse")), "forward"),
        "brake": (dice.choice(("step", "step", "full", "emergency")), "release"),
    }
    if name == "brake" and b.gentle:
        return
    b.do(**{name: moves[name][0]})
    if name not in ("mode", "ept") or dice.chance(0.5):
        yield dice.choice((1, 3, 8, 15))
        b.do(**{name: moves[name][1]})


def turn_key(b: Bench) -> Script:
    """The switch, the EPK key or the carrier, and back; or the driver changes ends."""
    switch, carrier_hz = b.seen.switch, b.world.track.carrier_hz
    moves: list[tuple[str, Any, Any]] = [
        ("switch", "saut" if switch == "als" else "als", switch),
        ("epk_key", False, True),
    ]
    if b.kind == "dksv_m":
        moves.append(("carrier_hz", b.dice.choice((25, 50, 75)), carrier_hz))
    if b.locomotive.cabs == 2 and not b.kmh:
        moves.append(("cab", 3 - b.world.cab.number, b.world.cab.number))
    name = b.rarest_here([name for name, _, _ in moves])
    if name not in b.spared:
        _, away, back = next(move for move in moves if move[0] == name)
        b.spared.add(name)
        b.do(**{name: away})
        yield b.dice.choice((0.6, 2.5, 5, 11))
        if name != "cab" or not b.kmh:
            b.do(**{name: back})
        b.spared.discard(name)


def send_news(b: Bench) -> Script:
    """From the keypad, TSKBM, the ground or the train ahead."""
    dice, kinds = b.dice, ["train_data", "hot_box", "ground_limit"]
    kinds += ["tskbm"] * b.locomotive.tskbm + ["command"] * b.world.profile.als_en
    kinds += ["ahead_kmh"] * bool(b.route and b.route.train_ahead)
    kind = dice.choice(kinds) if dice.chance(0.5) else kinds[-1]
    if kind == "train_data":
        data = {"axles": dice.randint(2, 400), "length_m": dice.randint(10, 1200)}
        mode = dice.choice(("freight", "single"))
        b.do(train_data=data | {"mode": mode, "mass_t": dice.randint(200, 9000)})
    elif kind == "hot_box":
        b.do(stand={"hot_box": {"alarm": dice.choice((1, 1, 2)), "wagon": dice.randint(0, 255)}})
    elif kind == "ground_limit":
        yield from radio_limit(b)
    else:
        values = {"tskbm": "request", "command": dice.choice(COMMANDS)}
        b.do(**{kind: values.get(kind, dice.choice((0, 30, 120)))})


def radio_limit(b: Bench) -> Script:
    """Few numbers are used, so that limits are changed and withdrawn."""
    here_m = b.seen.position_m + (b.route.start_km * 1000 if b.route else 0)
    from_m = max(0, round(here_m + b.dice.randint(-100, 700)))
    places_m = {"from_m": from_m, "to_m": from_m + b.dice.randint(20, 300)}
    speed_kmh = b.dice.randint(15, 90) * b.dice.chance(0.75)
    b.do(ground_limit={"number": b.dice.choice((0, 1, 200)), "speed_kmh": speed_kmh, **places_m})
    yield 0


def interrupt(b: Bench) -> Script:
    """A block restarts, hangs or loses a link. An input may come just before, or meanwhile."""
    dice, blocks = b.dice, [fitting.name for fitting in fitted(b.locomotive)]
    block = dice.choice(blocks) if dice.chance(0.8 if b.kind == "bs_sn" else 0.1) else b.block
    block = "bs_sn" if dice.chance(0.15) else block
    unit = UNITS[block.removesuffix("_2")]
    links = ["rs485.link_lost"] * bool(unit.addresses) + ["can.link_lost"] * unit.on_can
    name = dice.choice([*links, *links, "block.restart", "block.power_off", "block.hang", "all"])
    b.start(_meanwhile(b))
    yield 1.5
    if name == "all":
        b.do(power="cycle")
    else:
        b.inject(name, None if name == "block.restart" else dice.choice(SHORT_S), block=block)


def _meanwhile(b: Bench) -> Script:
    yield b.dice.uniform(0, 3)
    if (names := _buttons_of(b)) and b.kind in ("bs_sn", "pu", "dksv_m") and b.dice.chance(0.7):
        b.do(press=b.rarest(names, "across"), for_s=b.dice.choice((0.5, 5, 14)))
    else:
        yield from b.dice.choice((move_control, turn_key, send_news))(b)


def fail_part(b: Bench) -> Script:
    name = b.rarest(PARTS.get(b.kind, ("rs485.bit_errors",)))
    where = {key: b.dice.choice(values) for key, values in places(name).items() if key != "cab"}
    if "cab" in places(name) and b.locomotive.cabs == 2:
        where["cab"] = b.dice.choice((1, 2, b.world.cab.number))
    b.inject(name, b.dice.choice((*SHORT_S, 7, 12)), **where)
    yield 0
