"""Asking people for a model's numbers in a workbook, and reading their answers."""

from pathlib import Path

from causalrisk.analysis.arguments import checks_kinds
from causalrisk.elicitation.answers import moved_ranges
from causalrisk.elicitation.answers_result import AnswersRead
from causalrisk.elicitation.disagreement import views_of
from causalrisk.elicitation.question import UNIT
from causalrisk.elicitation.questionnaire import Questionnaire
from causalrisk.elicitation.questions import questions_of
from causalrisk.elicitation.returns import Return, with_returns
from causalrisk.elicitation.wrong_way import wrong_way
from causalrisk.errors import InputError, Notice
from causalrisk.formats.answers.reading import MAX_BYTES, read_return
from causalrisk.formats.files import FilePath, read_bytes, write_file
from causalrisk.model import Model
from causalrisk.model.rebasing import rebasing_warnings

AnswerFile = FilePath | tuple[str, bytes]
"""A path, or a file's name and its content."""


@checks_kinds
def list_questions(model: Model) -> Questionnaire:
    """A plain question for each of a model's numbers, in the order of how much they move capital.

    Parameters
    ----------
    model : Model

    Returns
    -------
    Questionnaire
        `save_questions` writes it as a workbook.

    References
    ----------
    Corrigan and Luraschi (2013), Operational risk modelling framework, section 7.6.

    Examples
    --------
    >>> model = cr.Model(unit="GBP m", losses={"fine": {"probability": "1%", "severity": 25}})
    >>> sorted(question.id for question in cr.list_questions(model).questions)
    ['losses.fine.probability', 'losses.fine.severity']
    """
    questions = (one for one in questions_of(model) if one.id != UNIT or one.is_open)
    return Questionnaire(model.title, tuple(questions))


def save_questions(questions: Questionnaire, path: FilePath, *, force: bool = False) -> None:
    """Write a workbook that an expert can fill in alone. It shows nobody's answers, and no figure of the model.

    Parameters
    ----------
    questions : Questionnaire
        From `list_questions`.
    path : str or path
        Ends in .xlsx.
    force : bool, default False
        Overwrite a file that exists.

    Returns
    -------
    None

    Examples
    --------
    >>> cr.save_questions(cr.list_questions(cr.load("payments.yaml")), "questions.xlsx")
    """
    from causalrisk.formats.answers.writing import workbook_bytes  # openpyxl is slow to import

    if not isinstance(questions, Questionnaire):
        raise InputError("`questions` needs a Questionnaire. Make one with `list_questions(model)`.")
    if Path(path).suffix.lower() != ".xlsx":
        raise InputError(f"{path}: questions cannot be written with this ending. Use .xlsx.")
    write_file(path, workbook_bytes(questions), force)


@checks_kinds
def read_answers(model: Model, *files: AnswerFile) -> AnswersRead:
    r"""Take filled workbooks into a model, each under its person's name. No file is written.

    Parameters
    ----------
    model : Model
        It may have changed since the questions were asked: the answers that still apply go in.
    *files : str, path or (str, bytes)
        Workbooks from `save_questions`, as .xlsx or CSV. A pair is a file's name and its content.

    Returns
    -------
    AnswersRead
        The `model` with the answers, where people disagree, and the cells that are `unused`, with a warning each.

    References
    ----------
    Corrigan and Luraschi (2013), Operational risk modelling framework, section 7.6.

    Examples
    --------
    >>> model = cr.Model(unit="GBP m", losses={"fine": {"probability": "1%", "severity": 25}})
    >>> asked = {question.kind: question.text for question in cr.list_questions(model).questions}
    >>> sheet = f"Question;Best\n{asked['chance']};1 in 20\n{asked['money']};£400k"
    >>> cr.read_answers(model, ("Audit.csv", sheet.encode())).model.numbers()
    {'losses.fine.probability': 0.05, 'losses.fine.severity': 0.4}
    """
    if not files:
        raise InputError("no workbook was given. Give at least one that has been filled in.")
    returns = list(map(_return_in, files))
    changed, answers, unused = with_returns(model, returns)
    empty = [f"{one.source} has no answers. Check that it was saved." for one in returns if not one.rows]
    faults = [f"{one.place}: {one.reason}" for one in unused if not one.outdated]
    if not answers and changed == model:
        outdated = [f"{one.place}: {one.reason} It was: {one.question}" for one in unused if one.outdated]
        raise InputError(*faults, *outdated, *empty, "no answer could be used, so the model is unchanged.")
    notices = [*faults, *empty]
    if changed.unit != model.unit:
        notices.append(f"the model had no unit, and takes {changed.unit} from the answers. Check its other amounts.")
    questions = questions_of(changed, ordered=False)
    notices += moved_ranges(answers, questions) + wrong_way(changed, answers, questions)
    still_open = tuple(question for question in questions if question.is_open)
    warnings = (*(Notice(words, "input") for words in notices), *rebasing_warnings(model, changed))
    return AnswersRead(changed, tuple(answers), tuple(unused), views_of(changed), still_open, warnings=warnings)


def _return_in(file: AnswerFile) -> Return:
    match file:
        case (str(name), bytes(data)):
            return read_return(data, name)
        case tuple() | list() | bytes():
            raise InputError("each workbook is a path, or a name and its bytes. Give several as separate arguments.")
    return read_return(read_bytes(file, MAX_BYTES), str(file))
