"""From the flags of a command, or the arguments of the Python API, to the options of its runs."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path

from bus.additions import Additions, additions
from bus.text import tr
from orchestrator.errors import InputError
from orchestrator.files.text import read_text
from orchestrator.hosts.arguments import read_added, read_pairs, read_replacements
from orchestrator.hosts.choice import check_options, read_external
from orchestrator.hosts.classes import reference_to
from orchestrator.hosts.launched.program import require_startable
from orchestrator.hosts.spawned.probe import require_loadable
from orchestrator.options import MODES, START_S, WATCHDOG_S, Options, time_limit_s
from orchestrator.recording.kept import kept_in, readable
from railway.settings import Locomotive
from railway.user_input.spelling import hint

FilePath = str | PathLike[str]
FilePaths = FilePath | Iterable[FilePath] | None
ByBlock = Mapping[str, FilePath | type] | Iterable[str] | None
"""A mapping from blocks' names, or `BLOCK=VALUE` arguments."""


def pairs(given: ByBlock) -> list[str]:
    if isinstance(given, Mapping):
        texts = (reference_to(each) if isinstance(each, type) else each for each in given.values())
        return [f"{block}={value}" for block, value in zip(given, texts, strict=True)]
    if isinstance(given, type):
        raise InputError(tr("say which block the class stands for, in a mapping from its name"))
    return [given] if isinstance(given, str) else list(given or ())


def paths(given: FilePaths) -> list[Path]:
    return [Path(given)] if isinstance(given, str | PathLike) else list(map(Path, given or ()))


def use_additions(dbc: FilePaths, add: ByBlock = None, source: object = None) -> Additions:
    """Read `--dbc` and `--add`, and put them in force, so that a scenario can name them.

    Without `dbc`, a `source` that is a run folder, or lies in one, gives the DBC files it keeps.
    """
    files = {str(path): read_text(path) for path in paths(dbc)}
    if not files and isinstance(source, str | PathLike):
        files = kept_in(Path(source)).dbc
    given = readable(additions(files, tuple(read_added(pairs(add)))))
    given.use()
    return given


def read_options(
    *,
    mode: str = "inprocess",
    replace: ByBlock = None,
    launch: ByBlock = None,
    firmware: ByBlock = None,
    board: FilePath | None = None,
    external: Iterable[str] | None = None,
    listen: str | None = None,
    keys: Path | None = None,
    watchdog: bool = True,
    waive: FilePath | None = None,
    rules: FilePaths = None,
    dbc: FilePaths = None,
    add: ByBlock = None,
    source: object = None,
    strict: bool = False,
    realtime: bool = False,
    log_level: str = "warning",
    locomotive: Locomotive | None = None,
    only: str | None = None,
) -> Options:
    """Raises InputError for whatever can be known to be wrong before a run starts.

    `--external all` means the blocks of `locomotive`. `only` is the block that a command is about.
    `source` is where the scenario or the capture comes from.
    """
    if mode not in MODES:
        raise InputError(tr("unknown mode '{mode}'; {hint}", mode=mode, hint=hint(mode, MODES)))
    dbc_files, nodes = use_additions(dbc, add, source).dbc, read_added(pairs(add))
    for name, reference in nodes.items():
        require_loadable(name, reference, time_limit_s(START_S))
    rule_files = _load_rules(paths(rules))
    options = Options(
        mode=mode,
        replace=read_replacements(pairs(replace)),
        launch=read_pairs("--launch", "BLOCK=COMMAND", pairs(launch)),
        firmware=read_pairs("--firmware", "BLOCK=IMAGE", pairs(firmware)),
        board=None if board is None else str(board),
        external=read_external(external or (), locomotive or Locomotive()),
        listen=listen,
        keys=keys,
        watchdog_s=time_limit_s(WATCHDOG_S) if watchdog else None,
        waivers={} if waive is None else _load_waivers(Path(waive), rule_files),
        rule_files=rule_files,
        dbc=dbc_files,
        add=nodes,
        waiver_file=None if waive is None else Path(waive),
        strict=strict,
        realtime=realtime,
        log_level=log_level,
    )
    for flag, blocks in options.stand_ins.items():
        if only and flag != "--add" and (others := blocks.keys() - {only}):
            message = tr("{flag}: this command is about {only}, not {others}")
            raise InputError(message.format(flag=flag, only=only, others=min(others)))
    check_options(options)
    for name, command in options.launch.items():
        require_startable(name, command)
    if options.firmware:
        from orchestrator.hosts.firmware.host import check_firmware

        check_firmware(options)
    return options


def _load_rules(given: list[Path]) -> dict[str, str]:
    if not given:
        return {}
    from orchestrator.rules.book import all_rules

    files = {str(path): read_text(path) for path in given}
    all_rules(files)
    return files


def _load_waivers(path: Path, rule_files: dict[str, str]) -> dict[str, str]:
    from orchestrator.rules.waivers import load_waivers

    return load_waivers(path, rule_files)
