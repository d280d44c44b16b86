"""A block that only passes a value on, for the lock-step benchmark."""

from bus.block import Block, Inbox, Outbox


class Light(Block):
    def step(self, inbox: Inbox, out: Outbox) -> None:
        out.levels = inbox.levels
