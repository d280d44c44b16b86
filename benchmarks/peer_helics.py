"""Eight HELICS federates in a ring, each its own process, on the ZeroMQ core over loopback."""

import socket
import subprocess
import sys
import time

import helics

FEDERATES = 8
STEPS = 1000


def step_s() -> float:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    flags = f"-f {FEDERATES} --local --port={port} --loglevel=error"
    broker = helics.helicsCreateBroker("zmq", "", flags)
    commands = ([sys.executable, "-m", __name__, str(n), port] for n in range(FEDERATES))
    federates = [subprocess.Popen(command, stdout=subprocess.PIPE) for command in commands]
    try:
        return (
            max(float(each.communicate(timeout=300)[0].split()[-1]) for each in federates) / STEPS
        )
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
