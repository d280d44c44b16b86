"""Each bug is played until its first failed case."""

from importlib import import_module

from benchmarks.bugs.tamper import BUGS
from benchmarks.mutants.__main__ import GOAL
from benchmarks.mutants.trial import first_failure
from bus.wiring.units import FITTINGS
from orchestrator.suites.conform.catalogue import cases_for
from orchestrator.suites.pool import Pool, cores

for _module in ("computer", "others"):
    import_module(f"benchmarks.bugs.{_module}")


def _tried(title: str) -> tuple[str, str | None]:
    kind, block = BUGS[title]
    return f"{kind}: {title}", first_failure(kind, block, cases_for(FITTINGS[kind]))


def main(texts: list[str]) -> bool:
    titles, caught = [title for title in BUGS if any(text in title for text in texts)], 0
    with Pool(cores()) as pool:
        for title, failure in pool.map(_tried, titles):
            print(f"{title}: {failure or 'SURVIVED'}", flush=True)
            caught += failure is not None
    print(f"caught {caught} of {len(titles)}")
    return caught < GOAL * len(titles)
