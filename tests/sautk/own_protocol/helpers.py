from tests.support import ROOT

EXAMPLE = ROOT / "examples" / "protocol"
DBC = EXAMPLE / "bearings.dbc"
FLAGS = "--dbc", "bearings.dbc", "--add", "bearings=bearings:Bearings"
HEAD = 'VERSION ""\nNS_ :\nBS_:\nBU_: UNIT\n'
"""Four lines."""


def dbc_file(folder, body, name="own.dbc"):
    (folder / name).write_text(HEAD + body, encoding="utf-8")
    return folder / name


def broken(result):
    return {rule["id"]: rule["evidence"] for rule in result.rules if rule["outcome"] == "broken"}
