"""Our CAN messages and the user's as one DBC database."""

from collections.abc import Iterable
from pathlib import Path

from cantools.database.can import Database, Node
from cantools.database.can.formats.dbc import DbcSpecifics

import sautk
from bus.additions import added
from bus.dbc.ours import our_messages
from bus.dbc.read import new_messages
from orchestrator.recording.trace import TraceFrame
from railway.user_input.spelling import in_ascii


def write(_: Iterable[TraceFrame], path: Path) -> None:
    own = [message for _, message in new_messages(added().dbc)]
    for message in own:
        # Their attributes would be written without the definitions.
        message.dbc = DbcSpecifics()
        for signal in message.signals:
            signal.dbc = DbcSpecifics()
    messages = [*our_messages(), *own]
    names = {name for message in messages for name in (*message.senders, *message.receivers)}
    nodes = [Node(name) for name in sorted(names - {"Vector__XXX"})]
    database = Database(messages, nodes, version=f"sautk {sautk.__version__}")
    # Tools disagree on a DBC file's encoding, so it keeps to ASCII.
    path.write_bytes(in_ascii(database.as_dbc_string()).encode("ascii"))
