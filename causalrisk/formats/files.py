"""Reading a file as people save it, and writing one so that nothing is lost."""

import codecs
import os
import shutil
import stat
import uuid
from pathlib import Path

from causalrisk.errors import InputError, suggest, warn

FilePath = str | os.PathLike[str]
MEGABYTE = 1_000_000

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "cp932",
    "gb18030",
    "big5",
    "cp949",
]


def read_bytes(path: FilePath, limit: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        folder = Path(path).parent
        alike = (
            [item.name for item in folder.glob(f"*{Path(path).suffix}") if item.is_file()] if folder.is_dir() else []
        )
        hint = suggest(Path(path).name, alike)
        raise InputError(
            f"{path}: there is no such file. {hint if hint.startswith('Did') else 'Check the path.'}"
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot read it ({getattr(error, 'strerror', error)}). Give the path of a readable file."
        ) from None
    if len(data) > limit:
        raise InputError(f"{path}: the file is larger than the limit of {limit // MEGABYTE} MB. Split it.")
    return data


def decode(data: bytes, source: str, encoding: str | None = None) -> str:
    """Text with Unix line ends. A legacy code page can only be guessed, so the guess comes with a warning."""
    errors, encoding = "strict" if encoding else "replace", encoding or _encoding_of(data, source)
    try:
        text = data.decode(encoding, errors)
    except (UnicodeError, LookupError):
        raise InputError(f"{source}: cannot read it as {encoding} text. Save it as UTF-8.") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{source}: this is not a text file. Check the path, or save it as UTF-8 text.")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _encoding_of(data: bytes, source: str) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        lenient = data.decode("utf-8", "replace")
        if len(lenient) - len(lenient.encode("ascii", "ignore")) > 3 * lenient.count("\ufffd") and b"\x00" not in data:
            line = data.count(b"\n", 0, error.start) + 1
            warn(f"{source}:{line}: a byte here is not UTF-8, and is read as \ufffd. Retype the word.")
            return "utf-8"
        guess = _code_page(data)
        if b"\x00" not in data:
            warn(f"{source}: the file is not UTF-8, and was read as {guess}. If a name looks wrong, save it as UTF-8.")
        return guess
    return "utf-8"


def _code_page(data: bytes) -> str:
    """Western text has its accents one or two at a time. Other scripts come in runs, and can be detected."""
    high = bytes(byte > 127 for byte in data[:MEGABYTE])
    if 3 * high.count(b"\1\1\1") < 0.3 * high.count(1) or not high.count(1):
        return "latin-1" if any(byte in data for byte in b"\x81\x8d\x8f\x90\x9d") else "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data[:MEGABYTE].rpartition(b"\n")[0] or data, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"


def read_text(path: FilePath, limit: int, encoding: str | None = None) -> str:
    return decode(read_bytes(path, limit), str(path), encoding)


def _is_read_only(path: FilePath) -> bool:
    """A rename asks only the folder's leave, and the superuser has access to anything, so the mode is read too."""
    try:
        mode = Path(path).stat().st_mode
    except (OSError, ValueError):
        return False
    return stat.S_ISREG(mode) and not (mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH) and os.access(path, os.W_OK))


def refuse_to_overwrite(path: FilePath, force: bool) -> None:
    if _is_read_only(path):
        raise InputError(f"{path}: the file is read-only, so it was left as it is. Make it writable, or use a copy.")
    if not force and os.path.lexists(path):
        raise InputError(f"{path}: the file exists. Choose another name, or overwrite it with --force.")


def write_file(path: FilePath, content: str | bytes, force: bool = False) -> None:
    """Write beside the file and rename, so that a failure leaves the old one whole."""
    refuse_to_overwrite(path, force)
    target = Path(path).resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"{path}: this is not an ordinary file. Give the name of a file to write.")
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot write it ({error.strerror}). Check the folder, and close the file elsewhere."
        ) from None
