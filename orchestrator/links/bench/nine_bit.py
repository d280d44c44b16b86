"""Nine-bit characters over an eight-bit serial port.

A real port sends the ninth bit as mark or space parity. A pseudo-terminal or a socket has no
parity, so there it is escaped (ours), in the way in which POSIX's PARMRK reports a parity error:

    FF 00 x    x with the ninth bit set        FF FF    the data byte FF
"""

import os
import re
import select
import socket
import sys
import time
from collections import deque
from itertools import groupby
from typing import Any, Final

from bus.rs485.characters import ADDRESS_BIT, BAUD, Chars
from orchestrator.errors import InputError
from orchestrator.extras import cause_of, needing

with needing("serial"):
    import serial

CONGESTED: Final = (BlockingIOError, serial.SerialTimeoutException)
"""What `send` raises when nobody reads the other end."""
_POLL_S: Final = 0.002
_WRITE_S: Final = 0.05
_READ_BYTES: Final = 4096
_TOKEN: Final = re.compile(rb"\xff\x00.|\xff\xff|[^\xff]|\xff(?=[^\x00])", re.DOTALL)
_WITHOUT_PARITY: Final = re.compile(r"/dev/pts/\d+|/dev/ttys\d{3}")


def escape(chars: Chars) -> bytes:
    return b"".join(
        b"\xff\x00%c" % (char & 0xFF) if char & ADDRESS_BIT else b"%c" % char * (1 + (char == 0xFF))
        for char in chars
    )


def unescape(data: bytes) -> tuple[list[int], bytes]:
    """The characters, and the start of an escape that is not yet whole."""
    chars, offset = [], 0
    while token := _TOKEN.match(data, offset):
        chars.append(token[0][-1] | (ADDRESS_BIT if len(token[0]) == 3 else 0))
        offset = token.end()
    return chars, data[offset:]


class Port:
    """Escapes the ninth bit. Its methods raise OSError."""

    def __init__(self, device: Any, name: str) -> None:
        self.name, self._device = name, device
        self._chars: deque[int] = deque()
        self._partial = b""

    def send(self, chars: Chars) -> None:
        self._device.write(escape(chars))

    def receive(self, count: int, timeout_s: float) -> Chars:
        """`count` characters, or none if they do not all come in time."""
        deadline_s = time.monotonic() + timeout_s
        while len(self._chars) < count:
            late = time.monotonic() > deadline_s
            self._take(self._device.read(count - len(self._chars)))
            if late and len(self._chars) < count:
                return ()
        return tuple(self._chars.popleft() for _ in range(count))

    def discard(self) -> bool:
        """Forget what has come unasked. True if there was any."""
        found = bool(self._chars or self._partial or self._device.in_waiting)
        if found:
            self._device.read(_READ_BYTES)
        self._chars, self._partial = deque(), b""
        return found

    def close(self) -> None:
        self._device.close()

    def _take(self, data: bytes) -> None:
        chars, self._partial = unescape(self._partial + data)
        self._chars += chars


class ParityPort(Port):
    """It rests at space parity. Only the master sends addresses, so all that comes in is data."""

    def send(self, chars: Chars) -> None:
        for ninth_bit, run in groupby(chars, lambda char: char & ADDRESS_BIT):
            if ninth_bit:
                self._set_parity(serial.PARITY_MARK)
            self._device.write(bytes(char & 0xFF for char in run))
            if ninth_bit:
                self._set_parity(serial.PARITY_SPACE)

    def _set_parity(self, parity: str) -> None:
        try:
            # What is still being sent must go out with the parity that it was given.
            self._device.flush()
            self._device.parity = parity
        except Exception as error:
            # pyserial lets termios's own error through, which is no OSError.
            raise OSError(cause_of(error)) from None

    def _take(self, data: bytes) -> None:
        self._chars += data


class _PseudoTerminal:
    """The near end of a new pseudo-terminal, with as much of pyserial's interface as Port uses."""

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise InputError("--serial pty: Windows has none; use a COM port or socket://HOST:PORT")
        import tty

        # The far end stays open here too, so that the bench may come and go.
        self._near, self._far = os.openpty()
        tty.setraw(self._far)
        os.set_blocking(self._near, False)
        self.name = os.ttyname(self._far)

    @property
    def in_waiting(self) -> bool:
        return bool(select.select([self._near], [], [], 0)[0])

    def read(self, size: int) -> bytes:
        ready, _, _ = select.select([self._near], [], [], _POLL_S)
        return os.read(self._near, size) if ready else b""

    def write(self, data: bytes) -> None:
        if os.write(self._near, data) < len(data):
            raise BlockingIOError

    def close(self) -> None:
        os.close(self._near)
        os.close(self._far)


def _send_without_delay(device: Any) -> None:
    """Nagle's algorithm would hold each transaction back until the one before is acknowledged."""
    connection = socket.socket(fileno=device.fileno())
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    connection.detach()


def open_port(name: str) -> Port:
    """`pty`, a device, or one of pyserial's URLs."""
    try:
        if name == "pty":
            terminal = _PseudoTerminal()
            return Port(terminal, terminal.name)
        over_tcp = name.startswith("socket://")
        escaped = over_tcp or _WITHOUT_PARITY.fullmatch(os.path.realpath(name))
        parity = serial.PARITY_NONE if escaped else serial.PARITY_SPACE
        device = serial.serial_for_url(
            name, BAUD, parity=parity, timeout=_POLL_S, write_timeout=_WRITE_S
        )
        if over_tcp:
            _send_without_delay(device)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"--serial {name}: cannot open: {cause_of(error)}") from None
    return (Port if escaped else ParityPort)(device, name)
