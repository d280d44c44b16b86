"""What a block owes for the sentence that its satellite receiver gives once a second."""

from typing import Any, Final

from orchestrator.rules.statements import ANY, Between, Signal, computed, derived, near
from orchestrator.rules.statements.connectors import ONCE_A_SECOND

SENT_S: Final = 1.2
"""A message of each second may hold the sentence before the last."""
ERROR_RAD: Final = 2e-8

Fix = tuple[float, float, int]


def fix_on(wire: str) -> Signal:
    return computed(lambda said: said[0] if said else None, derived(wire))


def position(fix: Fix | None) -> Any:
    """Latitude, longitude and `invalid`, as a position message has them."""
    if fix is None:
        return ANY, ANY, True
    return near(fix[0], ERROR_RAD), near(fix[1], ERROR_RAD), False


def unix_s(fix: Fix | None) -> Any:
    """The sentence's time, which a block may bring up to now."""
    return None if fix is None else Between(fix[2], fix[2] + int(ONCE_A_SECOND.stale_s) - 1)
