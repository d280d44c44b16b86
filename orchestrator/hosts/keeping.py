"""Keeps users' programs connected from one run to the next, where a process plays many.

Every run begins with a power-on, at which a block forgets everything, so the trace is the same.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock
from typing import Final, Protocol, TypeVar, cast

from orchestrator.errors import RigError


class Keepable(Protocol):
    def is_reusable(self) -> bool:
        """Whether it could serve another run."""

    def end(self, error: BaseException | None) -> None:
        """Leave nothing running."""


K = TypeVar("K", bound=Keepable)

_lock: Final = Lock()
_keepers: Final[list[object]] = []
_idle: Final[dict[Hashable, Keepable]] = {}


@contextmanager
def keep_programs() -> Iterator[None]:
    """The programs end when the outermost of these is left."""
    failure: BaseException | None = None
    _keepers.append(None)
    try:
        yield
    except (RigError, KeyboardInterrupt) as error:
        failure = error
        raise
    finally:
        _release(failure)


def _release(error: BaseException | None) -> None:
    with ExitStack() as ends, _lock:
        _keepers.pop()
        while _idle and not _keepers:
            ends.callback(_idle.popitem()[1].end, error)


def take(key: Hashable, make: Callable[[], K]) -> K:
    """The hub that was kept under `key`, or a new one."""
    with _lock:
        hub = _idle.pop(key, None)
    if hub and hub.is_reusable():
        return cast(K, hub)
    if hub:
        hub.end(None)
    return make()


def give_back(key: Hashable, hub: Keepable, error: BaseException | None) -> None:
    """After a run: keep the hub if that is wanted and it is reusable, or else end it."""
    if _keepers and hub.is_reusable():
        with _lock:
            if _keepers and _idle.setdefault(key, hub) is hub:
                return
    hub.end(error)
