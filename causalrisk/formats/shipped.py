"""The models and maps that ship with the product."""

from pathlib import Path

from causalrisk.formats.files import FilePath, refuse_to_overwrite, write_file

_PACKAGE = Path(__file__).parent.parent
_ROOT = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parent
"""A wheel holds them inside the package, and a checkout beside it."""

DEMO_MODEL = _ROOT / "networks" / "payments.yaml"
DEMO_TERMS = DEMO_MODEL.with_name("payments_terms.yaml")
DEMO_ANSWERS = (DEMO_MODEL.with_name("payments_operations.xlsx"), DEMO_MODEL.with_name("payments_audit.xlsx"))
DEMO_EVENTS = _ROOT / "networks" / "trading_events.csv"
DEMO_MAP = _ROOT / "cognitive_maps" / "payments.map"


def copy_demo(folder: FilePath, force: bool = False) -> list[Path]:
    """Copy the worked case into a folder. Nothing is written if any of its files is in the way."""
    copies = {
        Path(folder) / source.name: source
        for source in (DEMO_MAP, DEMO_MODEL, *sorted(DEMO_MODEL.parent.glob("payments_*")), DEMO_EVENTS)
    }
    for copy in copies:
        refuse_to_overwrite(copy, force)
    for copy, source in copies.items():
        write_file(copy, source.read_bytes(), force)
    return list(copies)
