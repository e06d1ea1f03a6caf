"""The commands for a first look."""

import shutil
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

from typer import Argument

import causalrisk as cr
from causalrisk.cli.options import Force
from causalrisk.cli.output import text_width
from causalrisk.results.tables import Section, Table, as_text, printable

if TYPE_CHECKING:
    from causalrisk.model import Model
    from causalrisk.results import Result


def _excerpt(result: "Result", *tables: int, rows: int = 6) -> list[Section]:
    """A result's finding, and the top of some of its tables."""
    finding, *rest = result.sections()
    chosen = [[part for part in rest if isinstance(part, Table)][index] for index in tables]
    return [finding, *(replace(table, rows=table.rows[:rows]) for table in chosen)]


def demo() -> None:
    """Take a worked case from its cognitive map to thresholds and a range for capital.

    Example: causalrisk demo
    """
    from causalrisk.formats.shipped import DEMO_MODEL

    model = cr.load(DEMO_MODEL)
    print(f"{model.title}: from a cognitive map to thresholds and capital. All numbers are illustrative.")
    for number, (question, command, sections) in enumerate(_steps(model), 1):
        print(f"\n== {number}. {question}\n$ causalrisk {command}\n{as_text(sections, text_width())}", flush=True)
    print("\nNext: `causalrisk init my-case` copies these files out for you to edit.")


def _steps(model: "Model") -> Iterator[tuple[str, str, list[Section]]]:
    """Each question, its command and the head of its answer. The first steps make the model that the rest ask."""
    from causalrisk.formats.shipped import DEMO_ANSWERS, DEMO_MAP, DEMO_MODEL, DEMO_TERMS

    cognitive_map, name = cr.load_map(DEMO_MAP), DEMO_MODEL.name
    yield "What did the workshop say?", f"map analyse {DEMO_MAP.name}", _excerpt(cr.analyse_map(cognitive_map))
    draft = cr.draft_model(cognitive_map, loops=True)
    yield "Which model does the map give?", f"map draft {DEMO_MAP.name} --loops -o draft.yaml", _excerpt(draft)
    with TemporaryDirectory() as folder:
        cr.save(draft, Path(folder, "draft.yaml"))
        read = cr.read_answers(cr.load(shutil.copy(DEMO_TERMS, folder)), *DEMO_ANSWERS)
    files = " ".join(path.name for path in (DEMO_TERMS, *DEMO_ANSWERS))
    yield "What did people answer?", f"elicit read {files} \\\n    -o {name} --force", _excerpt(read, 0)
    yield "Does it agree with what they are sure of?", f"elicit tune {name} -o {name}", _excerpt(cr.tune(read.model))
    yield "What if this happens?", f"stress {name} --levels 99.9%", _excerpt(cr.stress(model, levels=0.999), 0)
    yield "What does a ruinous year look like?", f"reverse {name}", _excerpt(cr.reverse_stress(model))
    yield "When should we worry?", f"limits {name}", _excerpt(cr.risk_limits(model), 0)
    yield "How much could we lose?", f"assess {name}", _excerpt(cr.assess(model), 0)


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
