"""The commands for a first look."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument

import causalrisk as cr
from causalrisk.cli.options import Force
from causalrisk.cli.output import text_width
from causalrisk.results.tables import Section, Table, as_text, printable

if TYPE_CHECKING:
    from causalrisk.results import Result


def _excerpt(result: "Result", *tables: int, rows: int = 6) -> list[Section]:
    """A result's finding, and the top of some of its tables."""
    finding, *rest = result.sections()
    chosen = [[part for part in rest if isinstance(part, Table)][index] for index in tables]
    return [finding, *(replace(table, rows=table.rows[:rows]) for table in chosen)]


def demo() -> None:
    """Take a worked case from its cognitive map to risk limits.

    Example: causalrisk demo
    """
    from causalrisk.analysis.limits_result import MEANING
    from causalrisk.formats.shipped import DEMO_MAP, DEMO_MODEL

    model, name = cr.load(DEMO_MODEL), DEMO_MODEL.name
    steps = [
        ("What did the workshop say?", f"map analyse {DEMO_MAP.name}", _excerpt(cr.analyse_map(cr.load_map(DEMO_MAP)))),
        ("How much could we lose?", f"assess {name}", _excerpt(cr.assess(model), 0)),
        ("What if this happens?", f"stress {name}", _excerpt(cr.stress(model, levels=0.999), 0)),
        ("What does a ruinous year look like?", f"reverse {name}", _excerpt(cr.reverse_stress(model), 0, rows=4)),
        (
            "How far may each driver slip?",
            f"limits {name}",
            [*_excerpt(cr.risk_limits(model, amber_at=None), 0, 1, 2, rows=9), MEANING],
        ),
    ]
    print(f"{model.title}: from a cognitive map to risk limits. All numbers are illustrative.")
    for number, (question, command, sections) in enumerate(steps, 1):
        print(f"\n== {number}. {question}   (causalrisk {command})\n{as_text(sections, text_width())}")
    print("\nNext: `causalrisk init my-case` copies these files out for you to edit.")


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder to copy into.")], force: Force = False
) -> None:
    """Copy the worked case into a folder, to edit.

    Example: causalrisk init my-case
    """
    from causalrisk.formats.shipped import copy_demo

    cognitive_map, model, *others = (printable(str(path)) for path in copy_demo(folder, force))
    print(f"Wrote {', '.join([cognitive_map, model, *others])}. Try:\n")
    print(f'  causalrisk map analyse "{cognitive_map}"\n  causalrisk assess "{model}"')
