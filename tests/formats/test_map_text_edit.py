import pytest

from causalrisk.errors import InputError
from causalrisk.formats.maps import text_edit as edit
from causalrisk.formats.maps.reading import Reading
from causalrisk.formats.maps.text import parse
from causalrisk.maps.cognitive_map import build_map

TEXT = """\
# The first workshop
Workload  →  Errors: strong positive   # all agreed
  - Training -> errors (-)

Errors -> Fines: ++
outcome: Errors, Fines # they cost money
"""


def changed(**lines):
    """TEXT with those lines, named _1 to _7, replaced. None removes one."""
    new = dict(enumerate(TEXT.splitlines(), 1)) | {int(key[1:]): line for key, line in lines.items()}
    return "".join(f"{line}\n" for line in new.values() if line is not None)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("operation", "arguments", "expected"),
    [
        (edit.with_concept, [" Staff,  morale "], changed(_7='concept: "Staff, morale"')),
        (edit.with_link, ["fines", "Budget", -1], TEXT.replace("++\n", "++\nFines -> Budget: -\n")),
        (edit.with_link, ["Training", "Errors", -1, 0.25], changed(_3="  - Training -> errors: weak negative")),
        (edit.with_link, ["Errors", "Fines", None, 0.75], changed(_5="Errors -> Fines: ? 0.75")),
        (edit.with_link, ["Training", "Errors", -1], TEXT),
        (edit.reversed_link, ["Errors", "Fines"], changed(_5="Fines -> Errors: ++")),
        (edit.without_link, ["Workload", "Errors"], changed(_2="# all agreed", _7="concept: Workload")),
        (edit.without_concept, ["Fines"], changed(_5=None, _6="outcome: Errors # they cost money")),
        (edit.with_role, ["Training", "control"], changed(_7="control: Training")),
        (edit.with_role, ["Errors", ""], changed(_6="outcome: Fines # they cost money")),
        (edit.with_role, ["Fines", "goal"], changed(_6="outcome: Errors # they cost money", _7="goal: Fines")),
        (edit.renamed, ["Workload", "Load"], changed(_2="Load -> Errors: strong positive   # all agreed")),
        (edit.merged, ["Fines", "Errors"], changed(_5=None, _6="outcome: Errors # they cost money")),
        (
            edit.merged,
            ["Fines", "Training"],
            changed(_5="Errors -> Training: ++", _6="outcome: Errors, Training # they cost money"),
        ),
    ],
)
def test_an_edit_changes_only_its_own_lines(operation, arguments, expected, end):
    assert operation(TEXT.replace("\n", end), *arguments) == expected.replace("\n", end)


def read(text):
    return build_map(parse(text, Reading("map")))


@pytest.mark.parametrize(
    "name",
    ["a -> b", "#1 risk", 'the "big" one', "Costs: IT", "1. Fraud", "Risk (+)", "Net negative", "person", "a\\b", "是",
     "Pay--> x", "A à B", "Cost -", "R&D", "3.5 t vans"],
)  # fmt: skip
def test_any_name_is_read_back(name):
    text = edit.with_role(edit.renamed(edit.with_link(TEXT, "Fines", "x", 1), "x", name), name, "control")
    after = read(edit.with_link(text, name, "Workload", -1))
    assert after.concepts == {**read(TEXT).concepts, name: "control"}
    assert [(link.cause, link.effect) for link in after.links[-2:]] == [("Fines", name), (name, "Workload")]
    assert edit.former_names(edit.with_former_name(text, "x", name)) == {"x": name}


def test_each_person_keeps_their_links():
    text = "person: Audit\na -> b: +\nperson: Risk\nc -> b: +\na -> b: -"
    after = read(edit.with_link(edit.merged(text, "c", "a"), "b", "d", 1))
    assert [(x.cause, x.effect, x.people([1])) for x in after.links] == [
        ("a", "b", ("Audit", "Risk")),
        ("b", "d", ("Risk",)),
    ]


def test_a_list_that_loses_its_first_item_keeps_its_names():
    text = "A. Pay -> Morale: +\nB. Morale -> Errors: -\nC. Load -> Errors: +\n"
    assert set(read(edit.without_concept(text, "Pay")).concepts) == {"Morale", "Errors", "Load"}


def test_renamings_are_followed_to_the_last():
    text = edit.with_former_name(edit.with_former_name(f"{TEXT}# renamed: a few\n", "a", "b"), "b", "c")
    assert edit.former_names(text) == {"a": "c", "b": "c"}
    assert edit.without_former_names(text) == f"{TEXT}# renamed: a few\n"


@pytest.mark.parametrize(
    ("operation", "arguments", "words"),
    [
        (edit.with_concept, ["errors"], "already has 'Errors'"),
        (edit.with_concept, ["  "], "needs a name"),
        (edit.renamed, ["Fines", "ERRORS"], "merge the two"),
        (edit.with_link, ["Fines", "fines", 1], "its own cause"),
        (edit.without_concept, ["Fine"], "no concept 'Fine'"),
        (edit.with_role, ["Fines", "boss"], "not a role"),
    ],
)
def test_what_cannot_be_done_is_explained(operation, arguments, words):
    with pytest.raises(InputError, match=words):
        operation(TEXT, *arguments)
