"""The pytest plug-in: the `sautk_rig` fixture, and scenario files as tests.

Every pytest run in the environment loads this module, so it imports the rig only on use.
"""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

import pytest

if TYPE_CHECKING:
    from sautk._live import Rig

_RIG_OPTIONS: Final = ("mode", "seed", "replace", "out")
_SNIFFED_BYTES: Final = 65_536


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("sautk", "the SAUT-K test rig")
    group.addoption(
        "--sautk-mode",
        choices=("inprocess", "processes"),
        default="inprocess",
        help="Run the blocks in the test's process (the default), or each in its own.",
    )
    group.addoption(
        "--sautk-replace",
        action="append",
        default=[],
        metavar="BLOCK=module:Class",
        help="Run your own Python class as this block, in every rig and scenario.",
    )
    parser.addini(
        "sautk_scenarios",
        "Patterns of the scenario files to collect as tests.",
        type="args",
        default=["*.sautk.yaml"],
    )


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "sautk(scenario, **keys): the scenario and options of the sautk_rig fixture."
    )


def _options(config: pytest.Config) -> dict[str, Any]:
    from sautk._shadowing import refuse_shadows

    refuse_shadows()
    from orchestrator.hosts.choice import read_replacements

    replace = read_replacements(config.getoption("sautk_replace"))
    return {"mode": config.getoption("sautk_mode"), "replace": replace}


def _replay(scenario: Path, replace: dict[str, str]) -> str:
    flags = (f"--replace={block}={source}" for block, source in replace.items())
    return f"Replay with: {shlex.join(['sautk', 'run', str(scenario), *flags])}"


def _start(request: pytest.FixtureRequest, folder: Path) -> Rig:
    options = _options(request.config)
    from orchestrator.errors import InputError
    from sautk._live import Rig

    marker = request.node.get_closest_marker("sautk") or pytest.mark.sautk.mark
    keys = {key: value for key, value in marker.kwargs.items() if key not in _RIG_OPTIONS}
    given = {key: value for key, value in marker.kwargs.items() if key in _RIG_OPTIONS}
    replace = options["replace"] | given.get("replace", {})
    options |= {"out": folder, **given, "replace": replace}
    if len(marker.args) + bool(keys) > 1:
        raise InputError("the sautk mark takes one scenario, or a scenario's keys, but not both")
    scenario = marker.args[0] if marker.args else keys
    if isinstance(scenario, str | Path) and (request.path.parent / scenario).is_file():
        scenario = request.path.parent / scenario
    rig = Rig(scenario, **options)
    request.node.add_report_section("call", "sautk", _replay(options["out"], replace))
    return rig


@pytest.fixture
def sautk_rig(request: pytest.FixtureRequest, tmp_path: Path) -> Iterator[Rig]:
    """A sautk.Rig about to be powered on. The `sautk` mark gives its scenario."""
    with _start(request, tmp_path / "sautk-run") as rig:
        yield rig


def _is_named_scenario(path: Path, session: pytest.Session) -> bool:
    """A YAML file named on the command line, unless it is another plug-in's."""
    if path.suffix not in (".yaml", ".yml") or not session.isinitpath(path):
        return False
    with path.open("rb") as file:
        return bool(re.search(rb"\bduration_s\b", file.read(_SNIFFED_BYTES).replace(b"\0", b"")))


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    if file_path.suffix == ".py":
        return None
    matches = any(map(file_path.match, parent.config.getini("sautk_scenarios")))
    if matches or _is_named_scenario(file_path, parent.session):
        return ScenarioFile.from_parent(parent, path=file_path)
    return None


class ScenarioFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        yield ScenarioItem.from_parent(self, name=self.path.stem.removesuffix(".sautk"))


class ScenarioItem(pytest.Item):
    """Passes when the scenario's verdict is `pass`."""

    def runtest(self) -> None:
        options = _options(self.config)
        if problems := self._problems(options):
            replay = _replay(self.path, options["replace"])
            pytest.fail("\n".join([*problems, replay]), pytrace=False)

    def _problems(self, options: dict[str, Any]) -> list[str]:
        import sautk

        try:
            result = sautk.run(self.path, **options)
        except (sautk.InputError, sautk.RigError) as error:
            return [str(error)]
        failed = (check for check in result.checks if check["outcome"] == "fail")
        return [f"{check['name']}: {check['evidence']}" for check in failed]

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"scenario {self.name}"
