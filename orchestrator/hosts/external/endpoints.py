"""Where external blocks meet the hub, and the rule that only loopback may go without keys."""

import re
from ipaddress import ip_address
from pathlib import Path
from typing import Final, NamedTuple

from bus.text import tr
from orchestrator.errors import InputError

_FORM: Final = re.compile(r"(?:tcp://)?(\[[0-9a-fA-F:.]+\]|[A-Za-z0-9_.-]+|\*):([0-9]{1,5}|\*)")


class Endpoint(NamedTuple):
    host: str
    port: str

    def __str__(self) -> str:
        return f"tcp://{self.host}:{self.port}"

    @property
    def ipv6(self) -> bool:
        return self.host.startswith("[")

    @property
    def loopback(self) -> bool:
        try:
            return ip_address(self.host.strip("[]")).is_loopback
        except ValueError:
            return False


def read_endpoint(flag: str, text: str, keys: Path | None) -> Endpoint:
    match = _FORM.fullmatch(text)
    if not match or (match[2] != "*" and int(match[2]) > 0xFFFF):
        raise InputError(tr("{flag} {text}: write tcp://HOST:PORT", flag=flag, text=text))
    endpoint = Endpoint("127.0.0.1" if match[1].lower() == "localhost" else match[1], match[2])
    if keys is None and not endpoint.loopback:
        message = tr(
            "{flag} {text}: beyond loopback the link must be encrypted; make CURVE keys with "
            "`sautk keys DIR`, and add --keys DIR"
        )
        raise InputError(message.format(flag=flag, text=text))
    return endpoint
