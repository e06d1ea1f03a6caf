"""Put the report's two parts together, and write them."""

import warnings
from datetime import date
from pathlib import Path

from causalrisk.analysis.arguments import CAPITAL_LEVEL, Chance, checked_level, checks_kinds
from causalrisk.calibration.register.losses import Register
from causalrisk.calibration.register.period import StatedPeriod
from causalrisk.engine import DEFAULT, Settings
from causalrisk.errors import CausalRiskWarning, InputError, listing, warn
from causalrisk.formats.files import FilePath, refuse_to_overwrite, write_file
from causalrisk.formats.sheets import TableSource
from causalrisk.maps.cognitive_map import CognitiveMap
from causalrisk.model import Model
from causalrisk.model.model import Findings
from causalrisk.report import board, validator
from causalrisk.report.answers import Answers
from causalrisk.report.documents import WRITERS
from causalrisk.report.inputs import Readings, read_inputs
from causalrisk.report.parts import Report
from causalrisk.report.words import day_words, evidence_words, quoted


def _subtitle(answers: Answers) -> str:
    words = f"Operational risk report, {day_words(date.today().isoformat())}."
    if answers.scenario and not (answers.given or answers.do):
        words += f" It supposes the scenario {quoted(answers.model, answers.scenario)}."
    elif answers.dated_evidence:
        words += f" It supposes {evidence_words(answers.plan or answers.model, answers.dated_evidence)}."
    return words + " Figures are for year 1 unless they say otherwise." * (answers.years > 1)


def compose(answers: Answers) -> Report:
    with warnings.catch_warnings(action="ignore", category=CausalRiskWarning):
        _ = answers.history, answers.monitored, answers.moved  # a fault in an input shows before the long work
        chapters, points = validator.chapters(answers), board.points(answers)
        notes = list(dict.fromkeys([*answers.inputs.warnings, *(w for one in chapters for w in one.warnings)]))
        cautions = board.cautions(answers, notes)
    title = answers.model.title or "Operational risk"
    return Report(title, _subtitle(answers), cautions, points, notes, chapters, answers.inputs.model_hash)


@checks_kinds
def write_report(
    model: Model,
    path: FilePath,
    *,
    model_file: FilePath | None = None,
    level: Chance = CAPITAL_LEVEL,
    given: Findings = None,
    do: Findings = None,
    scenario: str | None = None,
    target: str | None = None,
    settings: Settings = DEFAULT,
    force: bool = False,
    previous: Model | FilePath | None = None,
    readings: Readings | TableSource | None = None,
    cognitive_map: CognitiveMap | FilePath | None = None,
    register: Register | TableSource | None = None,
    threshold: float | None = None,
    period: StatedPeriod | None = None,
    divide_by: float | None = None,
) -> None:
    """Write the report: two pages for the board, then the evidence for a validator.

    Parameters
    ----------
    model : Model
        The model to ask. Its horizon is that of one section, and the rest is of one year. With links from last year
        and no horizon, that section covers three years.
    path : str or path
        Ends in .html, .xlsx or .csv.
    model_file : str or path, optional
        The file whose hash the report records, with those of the files that it includes.
        By default, the YAML that `save` would write.
    level : float or str, default 0.999
        The confidence level, such as 0.995 or ``"99.5%"``.
    given : mapping or list of mappings, optional
        What is observed, such as ``{"Controls": "low"}`` or ``{"total": ">100"}``.
    do : mapping or list of mappings, optional
        What is imposed, such as ``{"controls": "weak", "turnover": 20, "errors": {"frequency": 2}}``.
    scenario : str, optional
        A scenario of the model, which `given` and `do` add to.
    target : str, optional
        The loss or total in question. By default the main total.
    settings : Settings, optional
        How hard the engine tries.
    force : bool, default False
        Overwrite an existing file.
    previous : Model, str or path, optional
        An earlier version, to say what has moved since.
    readings : mapping, DataFrame, str or path, optional
        Dated readings, for the indicators' colours: a table, or what `load_readings` gives.
    cognitive_map : CognitiveMap, str or path, optional
        The map behind the model, to draw it and list the links that were dropped.
    register : Register, DataFrame, str or path, optional
        Recorded losses, for the backtest. For reading options pass what `load_register` gives.
    threshold : float, optional
        The register records losses from this amount, in its own unit.
    period : str or pair, optional
        The years or days that the register covers, such as (2015, 2024). By default, as its dates suggest.
    divide_by : float, optional
        Brings the register's amounts to the model's unit. Needed only where the two units do not tell.

    Returns
    -------
    None
        The report is in the file, and its warnings are issued too.

    References
    ----------
    .. [1] Corrigan, J. and Luraschi, P. (2013). Operational risk modelling framework. Milliman Research Report, 7.8 to
       7.13.

    Examples
    --------
    >>> import causalrisk as cr
    >>> from pathlib import Path
    >>> cr.write_report(cr.Model(title="Fines", losses={"fine": {"probability": "1%", "severity": 25}}), "fines.html")
    >>> "<h1>Fines</h1>" in Path("fines.html").read_text(encoding="utf-8")
    True
    """
    if not (write := WRITERS.get(Path(path).suffix.lower())):
        raise InputError(f"{path}: a report cannot be written with this ending. Use {listing(WRITERS, 'or')}.")
    refuse_to_overwrite(path, force)
    others = {"previous": previous, "register": register, "readings": readings, "cognitive_map": cognitive_map}
    recording = {"threshold": threshold, "period": period, "divide_by": divide_by}
    inputs = read_inputs(model, model_file, recording, **others)
    report = compose(Answers(model, checked_level(level), given, do, scenario, target, settings, inputs))
    write_file(path, write(report), force)
    for message in report.warnings:
        warn(message)
