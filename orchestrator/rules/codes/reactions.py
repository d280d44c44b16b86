"""What follows a code or a lost CAN link: the display, the cassette and the EPK (1.2.12)."""

from typing import Final

from bus.memory import cassette
from bus.rs485 import ports
from bus.rs485.code_list import CodeCollector
from orchestrator.codes import STOP_WITHIN_S, stopping
from orchestrator.rules.codes.findings import Links
from orchestrator.rules.codes.shown import Shown, has, second_cab, two_cabs
from orchestrator.rules.codes.transport import Transport
from orchestrator.rules.monitor import ON_DEMAND, BlockMonitor
from orchestrator.rules.rule import MANUAL, OURS, SUPERVISING, rule
from orchestrator.rules.statements import computed, during, fact, signal, when

RECORDED_S: Final = 3
_LISTS: Final = {ports.register_of(a, ports.ShowCode): cab for cab, a in enumerate(ports.PM10)}


class Copies(BlockMonitor):
    """The codes as BS-SN passes them on, to the displays and to the cassette."""

    profiles = ON_DEMAND

    def start(self) -> None:
        self._shown, self._transport = self.use(Shown), self.use(Transport)
        self.listed = self.listed_2 = self._names = frozenset[str]()
        self.round_due_s = 0.0
        """A list goes round an entry at a time, so a long one is given longer after a change."""
        self.unrecorded: dict[str, float] = {}
        """Since when each code has waited for its record, while the cassette can be written."""
        self._lists = CodeCollector(), CodeCollector()

    def on_cycle(self) -> None:
        tap, before, names = self.tap, self._names, self._shown.names
        for register, word in tap.new_polls:
            if register in _LISTS and word is not None:
                self._lists[_LISTS[register]].take(ports.decode(register, word))
                self.listed, self.listed_2 = (frozenset(each.codes) for each in self._lists)
        if names != before:
            self._names, self.round_due_s = names, tap.t_s + 1 + 0.5 * (len(names) + len(before))
            self.unrecorded = dict.fromkeys(names - before, tap.t_s) | self.unrecorded
        if self.unrecorded:
            records = cassette.parse(tap.out.cassette)
            written = {r.get("code") for r in records if r.get("kind") == "diagnostic"}
            waiting = self.unrecorded.items() if self._transport.writes else ()
            self.unrecorded = {name: since_s for name, since_s in waiting if name not in written}

    @property
    def busy(self) -> bool:
        return bool(self._names or self.listed or self.listed_2 or self.unrecorded)

    @property
    def waited_s(self) -> float:
        return self.tap.t_s - min(self.unrecorded.values(), default=self.tap.t_s)


names = fact(Shown, "names", "codes")
switch_saut = second_cab.then(signal("PU_PANEL_2.switch_saut"), signal("PU_PANEL.switch_saut"))
at_saut = fact(Shown, "scene.profile.supervises") & switch_saut.or_else(True)
fed = signal("PORT_OUTPUTS.epk_contact").or_else(False) | signal("MCO_STATE.epk_powered").or_else(
    False
)
stopping_codes = computed(stopping, names, second_cab.then(2, 1)).named("stopping_codes")
rule(
    "code.stop",
    MANUAL,
    "1.2.12",
    "bs_sn",
    "Within 3 s of a stopping code, BS-SN drops the EPK, both by its contact and on CAN.",
    during(names & stopping_codes & at_saut).expect(~fed, STOP_WITHIN_S),
    profiles=SUPERVISING,
)
passing_on = fact(Copies, "busy")
gone_round = (fact(Copies, "tap.t_s") > fact(Copies, "round_due_s")).named("gone_round")
listed, listed_2 = fact(Copies, "listed"), fact(Copies, "listed_2")
rule(
    "code.listed",
    MANUAL,
    "Appendix Б",
    "bs_sn",
    "The list sent to each PM10 is that of the codes that are on.",
    during(passing_on & gone_round).expect(listed == names),
    during(passing_on & two_cabs & gone_round).expect(listed_2 == names),
)
unrecorded = fact(Copies, "unrecorded")
rule(
    "code.recorded",
    MANUAL,
    "Appendix Б",
    "bs_sn",
    "Each code is on the cassette within 3 s, while the cassette can be written.",
    when(passing_on & (fact(Shown, "new") | unrecorded) & fact(Transport, "writes")).expect(
        ~unrecorded | (fact(Copies, "waited_s") <= RECORDED_S)
    ),
)
silent_nodes, reported = fact(Links, "silent_nodes"), fact(Shown, "lost_blocks", "reported_lost")
rule(
    "code.can_link",
    OURS,
    "1.2.12",
    "bs_sn",
    "DKSV-M or MPD-N silent on CAN for 5 s is reported as a lost link, and DKSV-M's drops the EPK.",
    during(has(silent_nodes, "dksv_m")).expect(has(reported, "dksv_m") | has(reported, "dksv_m_2")),
    during(has(silent_nodes, "dksv_m") & at_saut).expect(~fed),
    during(has(silent_nodes, "mpd_n")).expect(has(reported, "mpd_n")),
)
