import json

import pytest

from tests.support import RIGHT, WRONG, write
from winnow_torch.text.marked import read_marked


def test_evaluate_scores_swaps_within_the_sets(winnow):
    records = [
        {"text": WRONG, "errors": [{"start": 0, "end": 5, "correct": "there"}]},
        {"text": "Its not true.", "errors": []},
        {
            "text": "It is theirs, teh loose.",
            "errors": [{"start": 14, "end": 17, "correct": "the"}],
        },
        {"text": "We go there.", "errors": [{"start": 6, "end": 11, "correct": "they’re"}]},
    ]
    write({"e.jsonl": "\n".join(map(json.dumps, records)), "sets": "their, there, they're"})
    figures = json.loads(winnow("evaluate", "e.jsonl", "--sets=sets", "--format=json")[1])
    assert figures == {"errors": 2, "findings": 1, "right": 1, "precision": 1, "recall": 0.5}
    assert "precision 0.5" in winnow("evaluate", "e.jsonl")[1]
    write({"e.jsonl": '\n{"text": "a"}'})
    assert winnow("evaluate", "e.jsonl") == (
        2,
        "",
        "winnow: e.jsonl:2: the key 'errors' is missing\n",
    )


@pytest.mark.parametrize("line", ["{", "[]", "1" * 5000, "[" * 100_000], ids=len)
def test_evaluate_names_a_line_that_is_no_json_object(winnow, line):
    write({"e.jsonl": line})
    status, _, errors = winnow("evaluate", "e.jsonl")
    assert status == 2
    assert errors.startswith("winnow: e.jsonl:1: expected one JSON object a line")


def test_evaluate_scores_all_errors_by_kind_and_counts_findings_in_clean_text(winnow):
    errors = [{"start": 0, "end": 5, "correct": "There", "kind": "homophone"}]
    missed = [{"start": 10, "end": 15, "correct": "four", "kind": "other"}]
    records = [{"text": WRONG, "errors": errors}, {"text": RIGHT, "errors": missed}]
    write({"e.jsonl": "\n".join(map(json.dumps, records)), "clean.txt": RIGHT * 4 + WRONG})
    output = winnow("evaluate", "e.jsonl", "--all-errors", "--clean=clean.txt", "--format=json")[1]
    figures = json.loads(output)
    assert (figures["recall"], figures["findings_per_10000"]) == (0.5, 500)
    assert {kind: one["recall"] for kind, one in figures["kinds"].items()} == {
        "homophone": 1,
        "other": 0,
    }


def test_offsets_may_be_written_as_a_data_frame_writes_them(winnow):
    def evaluated(start):
        record = {"text": WRONG, "errors": [{"start": start, "end": 5.0, "correct": "There"}]}
        write({"e.jsonl": json.dumps(record)})
        return winnow("evaluate", "e.jsonl", "--format=json")

    assert json.loads(evaluated(0.0)[1])["recall"] == 1
    assert evaluated(0.5)[0] == evaluated(float("nan"))[0] == 2


M2 = """\
S Their are three doors , and he do n't see the the ( big ) one .
A 0 1|||R:OTHER|||There|||REQUIRED|||-NONE-|||0
A 7 8|||R:VERB:SVA|||does||did|||REQUIRED|||-NONE-|||0
A 10 11|||U:DET||||||REQUIRED|||-NONE-|||0
A 2 3|||R:OTHER|||four|||REQUIRED|||-NONE-|||1

S All is well .
A -1 -1|||noop|||-NONE-|||REQUIRED|||-NONE-|||0

S It should used .
A 2 2|||M:VERB|||be|||REQUIRED|||-NONE-|||0
"""


def marks_in(path):
    return [
        (one.text, [(one.text[mark.start : mark.end], mark.correct) for mark in one.marks])
        for one in read_marked(path)
    ]


def test_m2_is_read_as_a_writer_would_space_it(winnow, tmp_path):
    write({"a.m2": M2})
    assert marks_in(tmp_path / "a.m2") == [
        (
            "Their are three doors, and he don't see the the (big) one.",
            [("Their", "There"), ("don't", "doesn't"), ("the (", "(")],
        ),
        ("All is well.", []),
        ("It should used.", [("used", "be used")]),
    ]
    figures = json.loads(winnow("evaluate", "a.m2", "--all-errors", "--format=json")[1])
    assert figures["errors"] == 4
    assert figures["kinds"]["R:OTHER"]["recall"] == figures["kinds"]["U:DET"]["recall"] == 1


@pytest.mark.parametrize("line", ["A 0 9|||R|||a|||REQUIRED|||-NONE-|||0", "A 0 1|||R", "What?"])
def test_a_bad_line_of_m2_is_named(winnow, line):
    write({"a.m2": f"S One two .\n{line}\n"})
    status, _, errors = winnow("evaluate", "a.m2")
    assert status == 2 and errors.startswith("winnow: a.m2:2: ")


def conllu(*words):
    rows = [(*word.split(), "_", "_")[:4] for word in words]
    lines = (
        "\t".join([number, form, "_", "_", "_", "_", "0", relation, "_", notes])
        for number, form, notes, relation in rows
    )
    return "# newdoc\n# text = not read\n" + "\n".join(lines) + "\n\n"


def test_conllu_gives_whole_words_with_their_correct_forms(winnow, tmp_path):
    first = conllu("1 Their CorrectForm=There", "2 are", "3 three", "4 doors SpaceAfter=No", "5 .")
    second = conllu(
        *("1-2 Its", "1 It", "2 s CorrectForm='s", "3 a CorrectSpaceAfter=Yes|SpaceAfter=No"),
        *("4 lot", "5 with CorrectSpaceAfter=No", "6 out _ goeswith", "6.1 is"),
        *("7 some CorrectForm=something", "8 thing _ goeswith"),
    )
    write({"a.conllu": first + second})
    assert marks_in(tmp_path / "a.conllu") == [
        ("Their are three doors.", [("Their", "There")]),
        (
            "Its alot with out some thing",
            [
                ("Its", "It's"),
                ("alot", "a lot"),
                ("with out", "without"),
                ("some thing", "something"),
            ],
        ),
    ]
    assert json.loads(winnow("evaluate", "a.conllu", "--format=json")[1])["right"] >= 1
