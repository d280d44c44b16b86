"""sautk's own BK with one defect, to show a failing case. From this folder:

    sautk conform bk --replace bk=faulty_bk:NeverCutsTraction

The command exits with 1.
"""

from sautk import Inbox, Outbox, stock_block


class NeverCutsTraction(stock_block("bk")):
    def step(self, inbox: Inbox, out: Outbox) -> None:
        super().step(inbox, out)
        out.levels["traction_relay"] = True
