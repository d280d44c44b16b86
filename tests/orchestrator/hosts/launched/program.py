"""A user's program: a block that does nothing, or goes wrong at its tenth wake-up.

Its arguments are the endpoint, the block's name and what to do. It notes its own process, and any
that it starts, in the working folder.
"""

import os
import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import msgpack
import zmq

endpoint, name, mode = sys.argv[1:]
Path(f"{os.getpid()}.pid").touch()
print("a line of the program's own", flush=True)
if mode in ("hangs", "never-joins"):
    helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(1000)"])
    Path(f"{helper.pid}.pid").touch()
if mode == "never-joins":
    time.sleep(1000)

socket = zmq.Context().socket(zmq.DEALER)
socket.connect(os.environ["SAUTK_ENDPOINT"] if endpoint == "-" else endpoint)
socket.send(msgpack.packb(["hello", 1, name, None]))
wake_ups = count(1)
while (message := msgpack.unpackb(socket.recv(), strict_map_key=False))[0] != "stop":
    if message[0] != "wake":
        continue
    if next(wake_ups) == 10:
        if mode == "dies" or (mode == "dies-once" and len(list(Path().glob("*.pid"))) == 1):
            os._exit(7)
        if mode == "hangs":
            Path("stuck").touch()
            time.sleep(1000)
    socket.send(msgpack.packb(["out", message[1], message[1] + 10**8, *[None] * 8]))
Path(f"{os.getpid()}.stopped").write_text(message[1], encoding="utf-8")
