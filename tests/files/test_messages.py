import copy
import pickle

from pumps.files.errors import BadCell, FileError, Notices, RowProblem, without_options
from pumps.files.messages import Message, Option, hint, suggested_options

ASKED = Message("no_unit", "choose its unit", hint("--map", "Q (x)=flow_gpm"), column="Q (x)")


def test_a_message_keeps_its_code_and_hint_wherever_it_is_placed():
    problem = RowProblem(4, "Q (x)", BadCell(ASKED).message, "P-1")
    [message] = FileError(problem.described).about("a.csv").messages
    assert message == "a.csv: row 4 (P-1), column “Q (x)”: choose its unit (--map 'Q (x)=flow_gpm')"
    assert without_options(message) == "a.csv: row 4 (P-1), column “Q (x)”: choose its unit"
    assert message.code == "no_unit"
    assert message.parts == {"file": "a.csv", "row": 4, "column": "Q (x)", "tag": "P-1"}


def test_a_notice_keeps_its_hint_and_gains_its_rows():
    notices = Notices()
    notices.add(ASKED, 7)
    [message] = notices.messages()
    assert (message.plain, message.parts["rows"]) == ("choose its unit (row 7).", [7])


def test_only_options_with_a_value_are_suggested_and_each_once():
    messages = [ASKED, ASKED, Message("sheet", "choose", hint("--sheet")), "plain words"]
    assert suggested_options(messages) == [Option("--map", "Q (x)=flow_gpm")]


def test_a_message_survives_copying():
    for twin in (copy.deepcopy(ASKED), pickle.loads(pickle.dumps(ASKED))):
        assert (twin, twin.code, twin.plain) == (ASKED, "no_unit", "choose its unit")
