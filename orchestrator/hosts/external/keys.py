"""CURVE keys: one pair for the hub and one for the blocks, as ZeroMQ certificate files."""

import os
import re
from pathlib import Path
from typing import Final, NamedTuple

import zmq

from bus.text import library_text, tr
from orchestrator.errors import InputError, unwritable

HUB: Final = "hub"
BLOCK: Final = "block"
FILES: Final = {HUB: ("hub.key_secret", "block.key"), BLOCK: ("block.key_secret", "hub.key")}
"""What each side needs: its own pair, and the other's public key."""
_Z85_KEY: Final = rb'"([0-9a-zA-Z.:+=^!/*?&<>()\[\]{}@%$#-]{40})"'


class Keys(NamedTuple):
    """In Z85."""

    public: bytes
    secret: bytes
    peer: bytes


def make_keys(folder: Path) -> bool:
    """False if the folder holds a whole set already. No key is ever overwritten."""
    try:
        if any((folder / name).exists() for names in FILES.values() for name in names):
            if read_keys(folder, HUB)[::2] != read_keys(folder, BLOCK)[::-2]:
                raise InputError(
                    tr("{folder}: holds keys that do not belong together", folder=folder)
                )
            return False
        folder.mkdir(parents=True, exist_ok=True)
        for side in FILES:
            public, secret = (key.decode() for key in zmq.curve_keypair())
            text = f'metadata\n    name = "sautk {side}"\ncurve\n    public-key = "{public}"\n'
            _create(folder / f"{side}.key", text, 0o644)
            _create(
                folder / f"{side}.key_secret",
                f'{text}    secret-key = "{secret}"\n',
                0o600,
            )
    except OSError as error:
        raise unwritable(folder, error) from None
    return True


def _create(path: Path, text: str, mode: int) -> None:
    """Not through zmq.auth, which leaves a secret key readable by everyone."""
    with open(path, "x", encoding="utf-8", opener=lambda p, flags: os.open(p, flags, mode)) as file:
        file.write(text)


def read_keys(folder: Path, side: str) -> Keys:
    own, other = (folder / name for name in FILES[side])
    keys = Keys(_read(own, "public-key"), _read(own, "secret-key"), _read(other, "public-key"))
    try:
        whole = zmq.curve_public(keys.secret) == keys.public
    except zmq.ZMQError:
        whole = False
    if not whole:
        raise InputError(tr("{own}: damaged: its two keys are not a pair", own=own))
    return keys


def _read(path: Path, field: str) -> bytes:
    try:
        with path.open("rb") as file:
            match = re.search(field.encode() + rb"\s*=\s*" + _Z85_KEY, file.read(4096))
        if match:
            zmq.curve_public(match[1])  # Not every 40 characters of Z85 fit in 32 bytes.
            return match[1]
    except OSError as error:
        message = tr("{path}: {cause}; `sautk keys DIR` makes the keys")
        raise InputError(message.format(path=path, cause=library_text(error.strerror))) from None
    except zmq.ZMQError:
        pass
    raise InputError(tr("{path}: holds no {field}", path=path, field=field))
