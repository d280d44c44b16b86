"""Prints what pyproject.toml requires, with the named extras, one requirement a line.

With --lowest, each is pinned to its lower bound, and one that has none is an error.
With --extras, it prints the names of the extras that are meant for users.
"""

import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
OURS = ("bench", "dev")


def of_extra(extra: str) -> Iterator[str]:
    for requirement in PROJECT["optional-dependencies"][extra]:
        if own := re.fullmatch(rf"{PROJECT['name']}\[(.*)\]", requirement):
            for other in own[1].split(","):
                yield from of_extra(other.strip())
        else:
            yield requirement


def lowest(requirement: str) -> str:
    if ">=" not in requirement.partition(";")[0]:
        sys.exit(f"pyproject.toml gives no lower bound for '{requirement}'")
    return requirement.replace(">=", "==", 1)


def main() -> None:
    if "--extras" in sys.argv:
        print(*(name for name in PROJECT["optional-dependencies"] if name not in OURS), sep="\n")
        return
    extras = [word for word in sys.argv[1:] if word != "--lowest"]
    requirements = [*PROJECT["dependencies"], *(r for extra in extras for r in of_extra(extra))]
    if "--lowest" in sys.argv:
        requirements = list(map(lowest, requirements))
    print(*dict.fromkeys(requirements), sep="\n")


if __name__ == "__main__":
    main()
