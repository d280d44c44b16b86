"""From `--firmware` and `--board` to an image on a board that suits both its chip and its block."""

from collections.abc import Iterator
from pathlib import Path
from typing import Final, NamedTuple

from bus.text import tr
from bus.wiring.units import FITTINGS, Unit
from bus.wiring.wires import PULSE_WIRES, WIRES
from orchestrator.errors import InputError
from orchestrator.files.bundled import locate
from orchestrator.files.document import Document
from orchestrator.files.text import read_bytes, read_text
from orchestrator.files.yaml import parse_yaml
from orchestrator.hosts.firmware.board import Board, Pin
from orchestrator.hosts.firmware.core_check import check_core
from orchestrator.hosts.firmware.image import Image, Pieces, is_hex, read_hex, read_image
from orchestrator.hosts.firmware.machine import Chip, chip_names, describe
from railway.user_input.schema import Location, Misplaced
from railway.user_input.spelling import hint, shown

DEFAULT_BOARDS: Final = {"bs_dps": "bs-dps-2014"}
PULSES: Final = frozenset(wire for sensor in PULSE_WIRES for wire in sensor)
ENVELOPES: Final = frozenset({"coil"})
LAMPS: Final = {f"dps_lamps.{number + 1}": ("dps_lamps", number) for number in range(4)}
"""Outputs that are one flag of several on a wire."""


class Firmware(NamedTuple):
    image: Image
    board: Board
    chip: Chip
    files: dict[int, Pieces]
    """By place in the board's `eeprom`, what its file holds."""


def fit(name: str, image: str, board_name: str | None) -> Firmware:
    """Raises InputError."""
    unit = FITTINGS[name].unit
    if unit.master:
        raise InputError(
            tr("--firmware: {name} is the line's master, which firmware cannot be", name=name)
        )
    path, document, board = _choose_board(name, unit, board_name)
    try:
        chip = _chip(board)
        _check_buses(board, chip, unit)
        _check_wires(board, unit)
        _check_pins(board, chip)
        files = dict(_read_files(board, chip, path.parent))
    except Misplaced as error:
        raise document.error(error.location, str(error)) from None
    return Firmware(read_image(Path(image), board.chip, chip), board, chip, files)


def _choose_board(name: str, unit: Unit, given: str | None) -> tuple[Path, Document, Board]:
    """A board that says which block it is leaves another block to its own default."""
    for choice in filter(None, (given, DEFAULT_BOARDS.get(unit.kind))):
        path = locate("board", choice)
        document = parse_yaml(read_text(path), str(path))
        board = document.build(Board)
        if board.block in (None, unit.kind):
            return path, document, board.model_copy(update={"chip": board.chip.lower()})
    if given:
        message = tr("this board is a {block}, and cannot be {name}", block=board.block, name=name)
        raise document.error(("block",), message)
    raise InputError(
        tr("--firmware {name}: no board is bundled for it; give one with --board", name=name)
    )


def _chip(board: Board) -> Chip:
    names = chip_names()
    check_core()
    if board.chip not in names:
        raise Misplaced(
            ("chip",),
            tr("unknown chip {chip}; {hint}", chip=shown(board.chip), hint=hint(board.chip, names)),
        )
    return describe(board.chip)


def _check_buses(board: Board, chip: Chip, unit: Unit) -> None:
    if board.uart is None and unit.addresses:
        raise Misplaced(
            ("uart",), tr("{kind} is on the RS-485 line, so name the UART for it", kind=unit.kind)
        )
    if board.uart is not None and not unit.addresses:
        raise Misplaced(("uart",), tr("{kind} is not on the RS-485 line", kind=unit.kind))
    if board.uart is not None and not chip.uarts >> board.uart & 1:
        raise Misplaced(
            ("uart",), tr("the {chip} has no UART {uart}", chip=board.chip, uart=board.uart)
        )
    if board.can and not chip.has_can:
        raise Misplaced(
            ("can",), tr("there is no model of a CAN controller for the {chip}", chip=board.chip)
        )


def _wiring(board: Board, side: str) -> Iterator[tuple[Location, str, Pin]]:
    for wire, pin in getattr(board, side).items():
        yield (side, wire), wire, pin
    for number, processor in enumerate(board.processors):
        for wire, pin in getattr(processor, side).items():
            yield ("processors", number, side, wire), wire, pin


def _check_wires(board: Board, unit: Unit) -> None:
    flags = {name for name, wire in WIRES.items() if wire.rest is False and not wire.times}
    lamps = [name for name, (wire, _) in LAMPS.items() if wire in unit.outputs]
    sides = {"inputs": unit.inputs, "outputs": (*unit.outputs, *lamps)}
    driven: set[str] = set()
    for side, wires in sides.items():
        for location, wire, _ in _wiring(board, side):
            if wire not in wires:
                advice = hint(wire, wires) if wires else tr("it has none")
                message = tr("{kind} has no such wire among its {side}; {advice}")
                raise Misplaced(location, message.format(kind=unit.kind, side=side, advice=advice))
            if wire not in flags | PULSES | ENVELOPES | LAMPS.keys():
                raise Misplaced(location, tr("this wire carries more than a pin can: high or low"))
            if side == "outputs" and wire in driven:
                raise Misplaced(location, tr("another pin drives this wire already"))
            driven.add(wire)


def _check_pins(board: Board, chip: Chip) -> None:
    names = [processor.name for processor in board.processors]
    for number, processor in enumerate(board.processors):
        here: Location = ("processors", number)
        if processor.name in names[:number]:
            raise Misplaced((*here, "name"), tr("another processor has this name already"))
        pins: list[tuple[Location, Pin]] = [(("driver",), board.driver)] if board.driver else []
        pins += [((*here, side), p) for side in ("high", "low") for p in getattr(processor, side)]
        for side in ("inputs", "outputs"):
            shared = side == "inputs" or number == 0
            wired = _wiring(board, side)
            pins += [(at, p) for at, _, p in wired if at[:2] == here or (shared and len(at) == 2)]
        used = set()
        for location, pin in pins:
            if not chip.ports >> pin.number // 8 & 1:
                message = tr("unknown pin '{pin}'; the {chip} has no such port")
                raise Misplaced(location, message.format(pin=pin, chip=board.chip))
            if pin.number in used:
                raise Misplaced(location, tr("the pin {pin} is used twice", pin=pin))
            used.add(pin.number)


def _read_files(board: Board, chip: Chip, folder: Path) -> Iterator[tuple[int, Pieces]]:
    for number, content in enumerate(board.eeprom):
        pieces = [(0, content.hex or b"\xff")]
        if content.file:
            if not (path := folder / content.file).is_file():
                raise Misplaced(("eeprom", number, "file"), tr("no such file: '{path}'", path=path))
            data = read_bytes(path)
            pieces = read_hex(path, data) if is_hex(path, data) else [(0, data)]
            yield number, pieces
        if any(content.at + at + len(piece) > chip.eeprom_bytes for at, piece in pieces):
            message = tr("this does not fit the {eeprom_bytes} bytes of the {chip}'s EEPROM")
            cause = message.format(eeprom_bytes=chip.eeprom_bytes, chip=board.chip)
            raise Misplaced(("eeprom", number), cause)
