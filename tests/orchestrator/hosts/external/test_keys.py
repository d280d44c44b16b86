"""CURVE keys, and who they let in."""

import shutil
import sys

import pytest
from zmq.auth import load_certificate

from orchestrator.errors import InputError
from orchestrator.hosts.external.keys import BLOCK, HUB, make_keys, read_keys
from tests.orchestrator.hosts.running import ANY_PORT


def test_keys_are_zeromq_certificates_that_are_never_overwritten(launch):
    folder = launch.folder / "ключи"
    launch("keys", folder).ends(0, "Made keys", "block.key_secret and hub.key")
    hub = read_keys(folder, HUB)
    assert load_certificate(folder / "hub.key_secret") == (hub.public, hub.secret)
    assert load_certificate(folder / "block.key") == (hub.peer, None)
    assert sys.platform == "win32" or (folder / "hub.key_secret").stat().st_mode & 0o077 == 0
    assert make_keys(folder) is False
    assert read_keys(folder, HUB) == hub


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "block.key_secret: No such file"),
        ("\0" * 100, "holds no public-key"),
        (f'public-key = "{"#" * 40}"', "holds no public-key"),
        (f'public-key = "{"a" * 40}"\nsecret-key = "{"b" * 40}"', "not a pair"),
    ],
)
def test_a_missing_or_damaged_key_is_bad_input(tmp_path, content, cause):
    make_keys(tmp_path)
    (tmp_path / "block.key_secret").unlink()
    if content:
        (tmp_path / "block.key_secret").write_text(content, encoding="utf-8")
    for use in (lambda: read_keys(tmp_path, BLOCK), lambda: make_keys(tmp_path)):
        with pytest.raises(InputError, match=cause):
            use()


def test_only_the_right_key_gets_in(launch):
    for name in ("right", "other", "knows-the-hub"):
        make_keys(launch.folder / name)
    shutil.copy(launch.folder / "right" / "hub.key", launch.folder / "knows-the-hub")
    flags = ("--mode", "inprocess", "--external", "bk", "--listen", ANY_PORT, "--no-watchdog")
    run = launch.run(*flags, "--keys", "right")
    join = ("block", "bk", "--connect", run.endpoint)
    for peer in [launch(*join, *k) for k in ([], ["--keys", "other"], ["--keys", "knows-the-hub"])]:
        peer.ends(3, "refused this block")
    run.says("refused a peer: it has no keys, or the wrong ones")
    assert "joined" not in run.output
    launch(*join, "--keys", "right").ends(0)
    run.ends(0)
