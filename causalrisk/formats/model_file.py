"""The model file, in YAML or JSON, and networks in other tools' formats in its place."""

import gzip
import io
import os
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from causalrisk.errors import InputError, Notice
from causalrisk.formats.draft_file import draft_text
from causalrisk.formats.files import MEGABYTE, FilePath, decode, read_bytes, refuse_to_overwrite, write_file
from causalrisk.formats.json_text import to_json
from causalrisk.formats.model_text import model_text
from causalrisk.formats.networks import READERS, UNREAD, WRITERS, read_network
from causalrisk.formats.networks.parsed import to_model
from causalrisk.formats.yaml_text import parse_yaml
from causalrisk.model import Model
from causalrisk.model.arguments import whole_numbers
from causalrisk.model.horizon import horizon_of
from causalrisk.model.model import with_warnings

if TYPE_CHECKING:
    from causalrisk.maps.draft import Draft

MAX_BYTES = 20 * MEGABYTE
MAX_INCLUDED = 100
_OWN_ENDINGS = (".yaml", ".yml", ".json", "")

Permit = Callable[[Path], None]
"""Is told of each included file before it is read, and may refuse it."""


def ending(path: FilePath) -> str:
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def is_model_text(path: FilePath) -> bool:
    """Whether a file is a model in our own words, which can be edited in place."""
    return ending(path) not in READERS | UNREAD and Path(path).suffix.lower() != ".gz"


def load(path: FilePath, *, skip_unsupported: bool = False) -> Model:
    """Read a model file, or a network from another tool. An InputError lists every fault in it, each with its place.

    Parameters
    ----------
    path : str or path
        YAML or JSON, or a network in the format that the name ends in. It may be gzipped.
    skip_unsupported : bool, default False
        Leave out the nodes of a network that a model cannot hold, with a warning, instead of refusing them.

    Returns
    -------
    Model

    Examples
    --------
    >>> import causalrisk as cr
    >>> "total" in cr.load("payments.yaml").totals
    True
    """
    return _Loading().file(Path(path), skip_unsupported)


def load_with_included(path: FilePath, skip_unsupported: bool = False) -> tuple[Model, list[Path]]:
    """The model, and each file that it includes at any depth."""
    included: list[Path] = []
    return _Loading(included.append).file(Path(path), skip_unsupported), list(dict.fromkeys(included))


def parse_model(text: str, source: str, permit: Permit = lambda _: None) -> Model:
    """`source` is the path that messages name, and that included files are found beside."""
    return _Loading(permit).text(text, source)


class _Loading:
    """One model, with the files that it includes."""

    def __init__(self, permit: Permit = lambda _: None) -> None:
        self.permit = permit
        self.open: list[Path] = []
        self.count = 0
        self.with_losses: set[Path] = set()

    def file(self, path: Path, skip_unsupported: bool) -> Model:
        data = _unzipped(read_bytes(path, MAX_BYTES), str(path))
        if ending(path) in READERS:
            return to_model(read_network(data, str(path), ending(path)), skip_unsupported)
        try:
            return self.text(decode(data, str(path)), str(path))
        except InputError:
            if ending(path) not in UNREAD:
                raise
        kind, fix = UNREAD[ending(path)]
        raise InputError(f"{path}: this is {kind}, which cannot be read. {fix}.")

    def _included(self, path: Path, skip_unsupported: bool) -> Model:
        if "\0" in str(path):
            raise InputError(f"{str(path)!r} cannot be the name of a file. Correct it.")
        self.permit(path)
        if _real(path) in self.open:
            raise InputError(f"{path} includes itself, directly or through another file. Remove one `include`.")
        self.count += 1
        if self.count > MAX_INCLUDED:
            raise InputError(f"{path}: a model may include at most {MAX_INCLUDED} files. Join some with `convert`.")
        return self.file(path, skip_unsupported)

    def text(self, text: str, source: str) -> Model:
        document = parse_yaml(text, source)
        data, locate, warnings = document.data, document.locate, list[str]()
        self.open.append(_real(source))
        try:
            if isinstance(data, dict) and "include" in data:
                from causalrisk.formats.include import join

                data, locate, warnings = join(data, locate, Path(source).parent, self._included)
            model = Model.from_dict(data, locate)
        except InputError as error:
            raise InputError(*document.faults, *error.faults) from None
        path = self.open.pop()
        if model.losses and document.data.get("losses"):
            if path in self.with_losses:
                words = f"{source} is included more than once, so its losses count each time. Check that."
                warnings.append(Notice(words, "input"))
            self.with_losses.add(path)
        if document.faults:
            raise InputError(*document.faults)
        return with_warnings(model, warnings)


def _real(path: FilePath) -> Path:
    """Unlike Path.resolve, it leaves a loop of links for the reading to report."""
    return Path(os.path.realpath(path))


def _unzipped(data: bytes, source: str) -> bytes:
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{source}: this gzip file is damaged or cut short. Fetch it again.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{source}: unpacked, the file passes the limit of {MAX_BYTES // MEGABYTE} MB. Split it.")
    return data


@whole_numbers("loss_bins")
def save(model: "Model | Draft", path: FilePath, *, loss_bins: int | None = None, force: bool = False) -> None:
    """Write a model or a draft, in the format that the name ends in.

    Other tools' formats hold the drivers, and with `loss_bins` the losses in bins. Warnings say what is left out.
    The file is written afresh: `edit` changes one and keeps its comments.

    Parameters
    ----------
    model : Model or Draft
    path : str or path
        Ends in .yaml, .json, .bif, .xml, .net or .xdsl, and then perhaps .gz.
    loss_bins : int, optional
        For another tool's format, the number of states that each loss is cut into.
    force : bool, default False
        Overwrite a file that exists.

    Returns
    -------
    None

    Examples
    --------
    >>> import causalrisk as cr
    >>> cr.save(cr.load("payments.yaml"), "copy.json", force=True)
    >>> cr.load("copy.json") == cr.load("payments.yaml")
    True
    """
    whole, kind = model if isinstance(model, Model) else model.model, ending(path)
    refuse_to_overwrite(path, force)
    if kind in WRITERS:
        from causalrisk.formats.networks.export import tables_of

        text = WRITERS[kind](tables_of(whole, loss_bins), whole.title)
    elif kind not in _OWN_ENDINGS:
        raise InputError(
            f"{path}: a model cannot be written with this ending. Use .yaml, .json, .bif, .xml, .net or .xdsl."
        )
    elif loss_bins is not None:
        raise InputError(f"{path}: a model file holds its losses whole. Leave out --loss-bins.")
    elif horizon_of(whole):
        raise InputError(
            f"{path}: a model file holds one year, and this model has a horizon. Save the model that it was made from."
        )
    elif kind == ".json":
        text = to_json(whole.to_dict())
    else:
        text = model_text(whole.to_dict()) if isinstance(model, Model) else draft_text(model)
    if len(data := text.encode()) > MAX_BYTES and kind not in WRITERS:
        raise InputError(
            f"{path}: the model would pass the limit of {MAX_BYTES // MEGABYTE} MB, and not load. Split it."
        )
    write_file(path, gzip.compress(data, mtime=0) if Path(path).suffix.lower() == ".gz" else data, force)
