"""A marked text is its English, and keeps its message and values wherever it travels."""

import copy
import json
import pickle
from pathlib import PurePosixPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bus.text import joined, marked_again, term, tr, tr_in, tr_plural, with_marks
from orchestrator.errors import InputError
from railway.settings import Locomotive
from railway.user_input.schema import Misplaced, build

VALUES = st.none() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text()
TEXTS = st.recursive(
    st.builds(term, st.text()) | st.builds(tr_in, st.just("wire"), st.text()),
    lambda inner: (
        st.builds(lambda value: tr("saw {value}", value=value), VALUES | inner)
        | st.builds(tr_plural, st.just("{count} run"), st.just("{count} runs"), st.integers())
        | st.builds(joined, inner, st.lists(inner | st.text(), max_size=3))
    ),
    max_leaves=5,
)


def marks(text):
    if hasattr(text, "parts"):
        return marks(text.separator), [marks(part) for part in text.parts]
    if hasattr(text, "message"):
        values = {name: marks(value) for name, value in text.values.items()}
        return str.__str__(text), text.context, text.message, text.plural, values
    return text


@given(TEXTS)
def test_marks_survive_json_pickling_copying_and_exceptions(text):
    stored = json.loads(json.dumps(with_marks({"rows": [{"evidence": text}]})))
    assert stored["rows"] == [{"evidence": str.__str__(text)}]
    travelled = (
        marked_again(stored)["rows"][0]["evidence"],
        str(pickle.loads(pickle.dumps(InputError(text)))),
        copy.deepcopy(text),
    )
    assert [marks(each) for each in travelled] == [marks(text)] * 3


def test_a_value_that_cannot_be_stored_is_kept_as_its_text():
    text = tr("{path}: {error}", path=PurePosixPath("a/b"), error=ValueError(tr("no reply")))
    values = pickle.loads(pickle.dumps(text)).values
    assert (text, values["path"], values["error"].message) == ("a/b: no reply", "a/b", "no reply")


def test_adding_keeps_both_sides_marked():
    text = "  " + tr("no reply") + "; " + tr_plural("{count} run", "{count} runs", 2)
    assert text == "  no reply; 2 runs"
    assert text.parts[1].plural == "{count} runs"


def test_an_error_keeps_its_marks_through_pydantic():
    with pytest.raises(Misplaced) as caught:
        build(Locomotive, {"v_max_kmh": "fast"})
    assert str(caught.value).message == "expected a number, found {value}"


@pytest.mark.parametrize("texts", [7, [7], [{}], [{"parts": 1}], [{"id": "a", "values": 1}]])
def test_damaged_marks_leave_the_stored_text(texts):
    assert marked_again({"evidence": "a", "texts": texts}) == {"evidence": "a"}
