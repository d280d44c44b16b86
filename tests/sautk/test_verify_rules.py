"""The rule book judges every trial of `verify`."""

import sautk
from orchestrator.options import Options
from orchestrator.suites.verify import runner


class ShortFrames(sautk.stock_block("dksv_m")):
    """No case of Appendix Б looks for this: an extra MP_STATE that lacks its last byte."""

    def step(self, inbox, out):
        super().step(inbox, out)
        out.can += [(identifier, data[:-1]) for identifier, data in out.can if identifier == 0x08F]


def verified(**keys):
    options = Options(replace={"dksv_m": f"{__name__}:ShortFrames"}, **keys)
    return runner.verify(runner.select(["01-11"]), options, jobs=1)


def test_a_broken_rule_fails_the_case_unless_it_is_waived():
    result = verified()
    (case,) = result["cases"]
    broken = [rule["id"] for rule in result["rules"] if rule["outcome"] == "broken"]
    assert (result["verdict"], case["observed"]) == ("fail", case["expected"])
    assert [problem.split()[1] for problem in case["problems"]] == broken != []
    waived = verified(waivers=dict.fromkeys(broken, "known"))
    assert waived["verdict"] == "pass"
    assert {r["case"] for r in waived["rules"] if r["outcome"] == "waived"} == {"01-11"}
