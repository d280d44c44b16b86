"""The commands that we print, pasted into the system's own shell."""

import json
import subprocess
import sys
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from orchestrator.hosts.commands import command_line, quote
from orchestrator.options import Options

AWKWARD = ["a b", "it's", 'say "a & b"', "Мой прогон\\", "bk=./a {endpoint}", "$HOME", "a|b", ""]


def test_the_shell_hands_each_word_on_unchanged():
    words = [sys.executable, "-c", "import json, sys; print(json.dumps(sys.argv[1:]))", *AWKWARD]
    pasted = subprocess.run(
        " ".join(map(quote, words)), shell=True, capture_output=True, check=True
    )
    assert json.loads(pasted.stdout) == AWKWARD


def test_cmd_gets_double_quotes_and_no_variable_to_expand():
    assert quote(r"C:\runs\a-1", windows=True) == r"C:\runs\a-1"
    assert quote("my runs\\", windows=True) == '"my runs\\\\"'
    assert quote("%PATH%", windows=True) == '""^%"PATH"^%""'


def test_a_command_carries_the_users_blocks_and_waivers():
    options = Options(replace={"pu": "a:B"}, external=("bk",), waiver_file=Path("w"), strict=True)
    words = command_line("run", Path("-odd"), options=options).split()
    assert words[2] in ("./-odd", ".\\-odd")
    assert " ".join(words[3:]) == "--replace pu=a:B --external bk --waive w --strict"


@given(
    st.dictionaries(st.sampled_from(["bk", "pu"]), st.text()), st.sampled_from([None, Path("k")])
)
def test_options_travel_as_json(launch_commands, keys):
    options = Options(launch=launch_commands, keys=keys, external=("dd_i",))
    assert Options.from_data(json.loads(json.dumps(options.as_data()))) == options
