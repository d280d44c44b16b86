"""The pytest plug-in: the `sautk_rig` and `sautk_block` fixtures, and scenario files as tests.

Every pytest run in the environment loads this module, so it imports the rig only on use.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

import pytest

if TYPE_CHECKING:
    from sautk._block_rig.rig import BlockRig
    from sautk._live import Rig

_BY_BLOCK: Final = {
    "replace": "BLOCK=module:Class",
    "launch": "BLOCK=COMMAND",
    "firmware": "BLOCK=IMAGE",
}
_SHARED: Final = ("mode", *_BY_BLOCK, "board", "waive", "rules", "dbc", "add", "strict")
"""The command line and the mark can both give these."""
_RIG_OPTIONS: Final = (*_SHARED, "seed", "out")
_SNIFFED_BYTES: Final = 65_536


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("sautk", "the SAUT-K test rig")
    group.addoption(
        "--sautk-mode",
        choices=("inprocess", "processes"),
        default="inprocess",
        help="Run the blocks in the test's process (the default), or each in its own.",
    )
    for key, text in (
        ("replace", "Run your own Python class as this block, in every rig and scenario."),
        ("launch", "Start your own program as this block; {endpoint} is where it connects."),
        ("firmware", "Run this AVR firmware image as this block."),
    ):
        group.addoption(
            f"--sautk-{key}", action="append", default=[], metavar=_BY_BLOCK[key], help=text
        )
    group.addoption("--sautk-board", metavar="NAME|FILE", help="The firmware's board.")
    group.addoption("--sautk-waive", metavar="FILE", help="Rules that may be broken.")
    group.addoption(
        "--sautk-rules", action="append", default=[], metavar="FILE.py", help="Your own rules."
    )
    group.addoption(
        "--sautk-dbc", action="append", default=[], metavar="FILE", help="Your own CAN messages."
    )
    group.addoption(
        "--sautk-add",
        action="append",
        default=[],
        metavar="NAME=module:Class",
        help="Put your own Python class on CAN as one more node.",
    )
    group.addoption(
        "--sautk-strict",
        action="store_true",
        help="Also fail a run in which a step was never reached.",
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


def _arguments(config: pytest.Config, marked: dict[str, Any]) -> dict[str, Any]:
    """For `Rig` and `run`. A test's mark outranks the command line, block by block."""
    from sautk._shadowing import refuse_shadows

    refuse_shadows()
    from orchestrator.hosts.arguments import read_added, read_pairs
    from sautk._options import pairs

    given = {key: config.getoption(f"sautk_{key}") for key in _SHARED}
    own = {
        key: read_pairs(f"--{key}", form, pairs(marked.get(key))) for key, form in _BY_BLOCK.items()
    }
    taken = {block for blocks in own.values() for block in blocks}
    arguments = given | marked
    for key, form in _BY_BLOCK.items():
        blocks = read_pairs(f"--sautk-{key}", form, given[key])
        arguments[key] = {b: source for b, source in blocks.items() if b not in taken} | own[key]
    arguments["add"] = read_added(given["add"]) | read_added(pairs(marked.get("add")))
    return arguments


def _replay(scenario: Path, arguments: dict[str, Any]) -> str:
    from orchestrator.hosts.commands import command_line
    from orchestrator.options import Options
    from sautk._options import paths

    options = Options(
        **{key: arguments[key] for key in (*_BY_BLOCK, "add", "board", "strict")},
        waiver_file=arguments["waive"],
        rule_files=dict.fromkeys(map(str, paths(arguments["rules"])), ""),
        dbc=dict.fromkeys(map(str, paths(arguments["dbc"])), ""),
    )
    return f"Replay with: {command_line('run', Path(scenario), options=options)}"


def _beside(folder: Path, given: Any) -> list[Path]:
    from sautk._options import paths

    return [folder / path if (folder / path).is_file() else path for path in paths(given)]


def _start(request: pytest.FixtureRequest, folder: Path) -> Rig:
    marker = request.node.get_closest_marker("sautk") or pytest.mark.sautk.mark
    keys = {key: value for key, value in marker.kwargs.items() if key not in _RIG_OPTIONS}
    marked = {key: value for key, value in marker.kwargs.items() if key in _RIG_OPTIONS}
    if marked.get("dbc"):
        marked["dbc"] = _beside(request.path.parent, marked["dbc"])
    arguments = _arguments(request.config, {"out": folder, **marked})
    from orchestrator.errors import InputError
    from sautk._live import Rig

    if len(marker.args) + bool(keys) > 1:
        raise InputError("the sautk mark takes one scenario, or a scenario's keys, but not both")
    scenario = marker.args[0] if marker.args else keys
    if isinstance(scenario, str | Path) and (request.path.parent / scenario).is_file():
        scenario = request.path.parent / scenario
    rig = Rig(scenario, **arguments)
    if arguments["out"]:
        request.node.add_report_section("call", "sautk", _replay(arguments["out"], arguments))
    return rig


@pytest.fixture
def sautk_rig(request: pytest.FixtureRequest, tmp_path: Path) -> Iterator[Rig]:
    """A sautk.Rig about to be powered on. The `sautk` mark gives its scenario."""
    with _start(request, tmp_path / "sautk-run") as rig:
        yield rig


@pytest.fixture
def sautk_block(request: pytest.FixtureRequest) -> Iterator[Callable[..., BlockRig]]:
    """Makes a sautk.BlockRig from a block's name and its keywords, and ends it with the test."""

    def make(block: str, **keywords: Any) -> BlockRig:
        given = _arguments(request.config, {})
        from orchestrator.hosts.arguments import read_block
        from sautk._block_rig.rig import BlockRig

        given["add"], own = given["add"].get(block), keywords.keys() & _BY_BLOCK
        name = block if (given | keywords)["add"] else read_block("sautk_block", str(block))
        given |= {key: None if own else given[key].get(name) for key in _BY_BLOCK}
        if not (given | keywords)["firmware"]:
            del given["board"]
        del given["strict"]
        if keywords.get("dbc"):
            keywords["dbc"] = _beside(request.path.parent, keywords["dbc"])
        return rigs.enter_context(BlockRig(name, **given | keywords))

    with ExitStack() as rigs:
        yield make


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
        arguments = _arguments(self.config, {})
        if problems := self._problems(arguments):
            pytest.fail("\n".join([*problems, _replay(self.path, arguments)]), pytrace=False)

    def _problems(self, arguments: dict[str, Any]) -> list[str]:
        from orchestrator.errors import InputError, RigError
        from orchestrator.hosts.choice import lacks_own_blocks
        from orchestrator.scenario.loader import load_scenario
        from orchestrator.session import run_scenario
        from orchestrator.suites.many import problems_in
        from sautk._options import read_options

        try:
            options, scenario = read_options(**arguments), load_scenario(self.path)
            if lacks_own_blocks(options, scenario.locomotive):
                pytest.skip(f"its locomotive has no {', '.join(options.own_blocks)}")
            return problems_in(run_scenario(scenario, options))
        except (InputError, RigError) as error:
            return [str(error)]

    def reportinfo(self) -> tuple[Path, int, str]:
        return self.path, 0, f"scenario {self.name}"
