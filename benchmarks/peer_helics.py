"""Eight HELICS federates in a ring, each its own process, on the ZeroMQ core over loopback."""

import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import helics

FEDERATES = 8
STEPS = 1000


def _free_ports(count: int = 50) -> int:
    """HELICS counts ports up from its first, so they must lie below those the system hands out."""
    for first in range(23_400, 32_000, count):
        with suppress(OSError), ExitStack() as stack:
            for port in range(first, first + count):
                stack.enter_context(socket.socket()).bind(("127.0.0.1", port))
            return first
    raise RuntimeError(f"no {count} free ports in a row")


def step_s() -> float:
    port = str(_free_ports())
    flags = f"-f {FEDERATES} --local --port={port} --loglevel=error"
    broker = helics.helicsCreateBroker("zmq", "", flags)
    commands = ([sys.executable, "-m", __name__, str(n), port] for n in range(FEDERATES))
    federates = [subprocess.Popen(command, stdout=subprocess.PIPE) for command in commands]
    try:
        return max(float(each.communicate(timeout=60)[0].split()[-1]) for each in federates) / STEPS
    finally:
        for each in federates:
            each.kill()
            each.wait()
        helics.helicsBrokerDisconnect(broker)


def _federate(number: int, port: str) -> None:
    info = helics.helicsCreateFederateInfo()
    helics.helicsFederateInfoSetCoreTypeFromString(info, "zmq")
    helics.helicsFederateInfoSetCoreInitString(info, f"-f 1 --local --brokerport={port}")
    helics.helicsFederateInfoSetTimeProperty(info, helics.HELICS_PROPERTY_TIME_PERIOD, 1)
    federate = helics.helicsCreateValueFederate(f"block{number}", info)
    out = helics.helicsFederateRegisterGlobalTypePublication(federate, f"v{number}", "int", "")
    source = helics.helicsFederateRegisterSubscription(federate, f"v{(number + 1) % FEDERATES}", "")
    helics.helicsFederateEnterExecutingMode(federate)
    began_s = time.perf_counter()
    for step in range(1, STEPS + 1):
        helics.helicsPublicationPublishInteger(out, step)
        helics.helicsFederateRequestTime(federate, step)
        helics.helicsInputGetInteger(source)
    print(time.perf_counter() - began_s)
    helics.helicsFederateDisconnect(federate)


if __name__ == "__main__":
    _federate(int(sys.argv[1]), sys.argv[2])
