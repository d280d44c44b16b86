"""The scenarios, routes, locomotives and campaigns that ship with sautk."""

from pathlib import Path
from typing import Final

from bus.text import tr
from orchestrator.errors import InputError
from railway.user_input.spelling import fold, hint, shown

_ROOT: Final = Path(__file__).resolve().parents[2]
_INSTALLED: Final = _ROOT / "sautk" / "configs"
CONFIGS: Final = _INSTALLED if _INSTALLED.is_dir() else _ROOT / "configs"


def bundled(kind: str) -> dict[str, Path]:
    """By name, for a `kind` such as "scenario"."""
    paths = (p for p in (CONFIGS / f"{kind}s").rglob("*") if p.suffix in (".yaml", ".csv"))
    return {path.stem: path for path in sorted(paths, key=lambda path: path.stem)}


def locate(kind: str, name: str | Path, beside: Path = Path()) -> Path:
    """A file if there is one, else a bundled name."""
    text = str(name)
    try:
        for path in (beside / text, beside / text.replace("\\", "/")):
            if path.exists() and not path.is_dir():
                return path
    except (OSError, ValueError):
        raise InputError(tr("{text} cannot be a file's name", text=shown(text))) from None
    names = bundled(kind)
    for known, path in names.items():
        if fold(known) == fold(text):
            return path
    if (beside / text).is_dir():
        raise InputError(tr("{path}: a folder, not a {kind} file", path=beside / text, kind=kind))
    advice = hint(Path(text).stem, names) if names else tr("none is bundled")
    message = tr("{path}: no such file or bundled {kind}; {advice}")
    raise InputError(message.format(path=beside / text, kind=kind, advice=advice))
