"""Each source of randomness has its own stream, so adding one does not shift the others."""

from hashlib import sha256
from random import Random


def derive(seed: int, purpose: str) -> int:
    return int.from_bytes(sha256(f"{seed}/{purpose}".encode()).digest()[:6])


def stream(seed: int, purpose: str) -> Random:
    return Random(derive(seed, purpose))
