"""What a rule is, and the ledger of how each has fared in one run."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Final, Literal, NamedTuple

from bus.text import tr
from bus.wiring.profiles import PROFILES

Source = Literal["manual", "maker", "ours", "user"]
MANUAL: Final = "manual"
"""The manual, or for another profile its own source, states it."""
MAKER: Final = "maker"
"""The maker's published protocols or firmware show it."""
OURS: Final = "ours"
"""Our reading, or our own format."""
USER: Final = "user"
"""A file that was given with --rules."""

HELD: Final = "held"
BROKEN: Final = "broken"
WAIVED: Final = "waived"
NOT_EXERCISED: Final = "not_exercised"
MAX_REASONS: Final = 12
WHOLE_RECORD: Final = frozenset({"can", "line", "wires"})

ANY_PROFILE: Final = frozenset(PROFILES)
SAUT: Final = frozenset({"saut_k", "saut_cm_485", "saut_cm_485_2012"})
SUPERVISING: Final = frozenset(name for name, profile in PROFILES.items() if profile.supervises)


@dataclass(frozen=True, eq=False)
class Rule:
    id: str
    source: Source
    clause: str
    block: str | None
    """The kind of block that answers for it, or None for the whole system."""
    sentence: str
    profiles: frozenset[str]
    check: str | None
    """The safety check that it is a part of."""
    hazard: str | None
    """The check whose declared hazard excuses it. A block's rule has none."""
    statements: tuple[object, ...] = ()
    """Without any, a monitor applies it."""
    needs: frozenset[str] = WHOLE_RECORD
    """With only `CAN`, `LINE` or both, its statements also judge captures."""
    beside: str | None = None
    """The kind of block whose signals its statements read, if the system answers for it."""
    waker: type[Any] | None = None
    """Its statements rest while this monitor is not `awake`. A pending response will `wake` it."""


RULES: Final[dict[str, Rule]] = {}


def rule(
    id: str,
    source: Source,
    clause: str,
    block: str | None,
    sentence: str,
    *statements: object,
    needs: frozenset[str] = WHOLE_RECORD,
    profiles: Iterable[str] = ANY_PROFILE,
    check: str | None = None,
    hazard: str | None = None,
    beside: str | None = None,
    waker: type[Any] | None = None,
) -> Rule:
    """Declare a rule. Users' waiver files name its id, so an id is never changed."""
    if id in RULES:
        raise ValueError(f"the rule {id} is declared twice")
    fitted = frozenset(p for p in profiles if block is None or block in PROFILES[p].kinds)
    hazard = None if block else hazard or check
    named = id, source, tr(clause), block, tr(sentence)
    RULES[id] = Rule(*named, fitted, check, hazard, statements, needs, beside, waker)
    return RULES[id]


class Breach(NamedTuple):
    t_s: float
    unit: str | None
    """The block's own name, such as `pu_2`."""
    expected: str
    seen: str

    def record(self) -> dict[str, Any]:
        evidence = tr("expected {expected}; saw {seen}", expected=self.expected, seen=self.seen)
        return {**self._asdict(), "t_s": round(self.t_s, 3), "evidence": evidence}


class Ledger:
    def __init__(self) -> None:
        self.rules: Mapping[str, Rule] = RULES
        """All that judge the run, by id."""
        self.times: dict[Rule, int] = defaultdict(int)
        self.breaches: dict[Rule, Breach] = {}
        """The first of each rule."""
        self.not_judged: dict[Rule, Counter[str]] = defaultdict(Counter)
        """How often a rule was not applied where it might have been, by reason."""

    def pass_over(self, rule: Rule, reason: str) -> None:
        reasons = self.not_judged[rule]
        reasons[
            reason if len(reasons) < MAX_REASONS or reason in reasons else tr("other reasons")
        ] += 1
