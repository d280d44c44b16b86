"""Messages on their way up. The run adds them; the radio removes them once confirmed."""

import threading
from collections import deque
from collections.abc import Callable
from itertools import islice
from typing import Final, NamedTuple

CAPACITY: Final = 10_000


class Stored(NamedTuple):
    number: int
    topic: str
    payload: bytes


class Store:
    """First in, first out. When it is full, the oldest message gives way."""

    def __init__(self, capacity: int = CAPACITY) -> None:
        self.capacity = capacity
        self.dropped = 0
        self._messages: deque[Stored] = deque(maxlen=capacity)
        self._added = 0
        self._changed = threading.Condition()

    def __len__(self) -> int:
        return len(self._messages)

    def add(self, topic: str, payload: bytes) -> None:
        with self._changed:
            self.dropped += len(self._messages) == self.capacity
            self._added += 1
            self._messages.append(Stored(self._added, topic, payload))

    def oldest(self, count: int) -> list[Stored]:
        with self._changed:
            return list(islice(self._messages, count))

    def confirm(self, last: Stored) -> None:
        """The broker has this message and all before it."""
        with self._changed:
            while self._messages and self._messages[0].number <= last.number:
                self._messages.popleft()
            self._changed.notify_all()

    def wait_until_empty(self, hopeful: Callable[[], bool], timeout_s: float) -> None:
        """Or until `hopeful` turns false."""
        with self._changed:
            self._changed.wait_for(lambda: not (self._messages and hopeful()), timeout_s)

    def wake_waiters(self) -> None:
        with self._changed:
            self._changed.notify_all()
