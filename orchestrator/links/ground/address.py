"""Where the broker is, and who we are to it. No error repeats the URL: it may hold a secret."""

import os
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final
from urllib.parse import unquote, urlsplit

from bus.text import tr
from orchestrator.errors import InputError, unreadable

LOOPBACK: Final = "127.0.0.1"
DEFAULT_PREFIX: Final = "sautk"
MAX_URL: Final = 4096
_PORTS: Final = {"mqtt": 1883, "mqtts": 8883}
_STRICT_ERRORS: Final = range(80, 95)
"""OpenSSL's X509_V_ERR codes for what it minds only under VERIFY_X509_STRICT."""
_FORM: Final = tr(
    "write mqtt[s]://[USER:PASSWORD@]HOST[:PORT][/PREFIX] or embedded[:PORT], and percent-encode "
    "any of / ? # @ [ ] in a password"
)


@dataclass(frozen=True)
class Address:
    host: str
    port: int
    prefix: str = DEFAULT_PREFIX
    """What every topic starts with."""
    embedded: bool = False
    tls: ssl.SSLContext | None = None
    username: str | None = field(default=None, repr=False)
    password: str | None = field(default=None, repr=False)

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"{'mqtts' if self.tls else 'mqtt'}://{host}:{self.port}"


def read_address(url: str, ca: Path | None) -> Address:
    if ca and not url.lower().startswith("mqtts://"):
        raise InputError(tr("--mqtt-ca needs a broker whose URL starts with mqtts://"))
    if embedded := re.fullmatch(r"embedded(?::([0-9]{1,5}))?", url, re.IGNORECASE):
        if int(embedded[1] or 0) > 65535:
            raise InputError(tr("--mqtt: a port is at most 65535"))
        return Address(LOOPBACK, int(embedded[1] or 0), embedded=True)
    try:
        parts = urlsplit(url)
        host, port = parts.hostname or "", parts.port
        host.encode("idna")
    except ValueError:
        raise InputError(tr("--mqtt: the host or the port is wrong; {form}", form=_FORM)) from None
    stray = parts.query or parts.fragment or "@" in parts.path
    if parts.scheme not in _PORTS or not host or port == 0 or stray or len(url) > MAX_URL:
        raise InputError(tr("--mqtt: this is not a broker's address; {form}", form=_FORM))
    prefix = unquote(parts.path).strip("/") or DEFAULT_PREFIX
    if not prefix.isprintable() or set(prefix) & set("+#$"):
        raise InputError(tr("--mqtt: the topic prefix must be printable, and without + # $"))
    username = _credential(parts.username, "SAUTK_MQTT_USERNAME")
    password = _credential(parts.password, "SAUTK_MQTT_PASSWORD")
    if password and not username:
        raise InputError(tr("--mqtt: a password needs a user name; set SAUTK_MQTT_USERNAME"))
    tls = _trust(ca) if parts.scheme == "mqtts" else None
    return Address(host, port or _PORTS[parts.scheme], prefix, False, tls, username, password)


def _credential(from_url: str | None, variable: str) -> str | None:
    text = unquote(from_url) if from_url else os.environ.get(variable, "")
    if len(text) > MAX_URL or not text.isprintable():
        raise InputError(
            tr("--mqtt: the user name or the password is too long, or is not plain text")
        )
    return text or None


def strictness(error: BaseException | None) -> str | None:
    """The cause in plain words, if it is a certificate that an older Python would have taken."""
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__context__
    if (
        not isinstance(error, ssl.SSLCertVerificationError)
        or error.verify_code not in _STRICT_ERRORS
    ):
        return None
    return tr(
        "Python 3.13 and later refuse a certificate that breaks RFC 5280: {verify_message}; issue "
        "it again with key identifiers, from an authority that has a keyUsage and a critical "
        "basicConstraints",
        verify_message=error.verify_message,
    )


def _trust(ca: Path | None) -> ssl.SSLContext:
    """The certificate and the host's name are always checked."""
    try:
        return ssl.create_default_context(cafile=ca)
    except ssl.SSLError:
        raise InputError(tr("{ca}: holds no certificate in PEM form", ca=ca)) from None
    except OSError as error:
        raise unreadable(ca, error.strerror) from None
