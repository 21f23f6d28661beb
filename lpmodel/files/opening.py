"""The one way in and out of the file system: compression, encodings, limits and atomic writing."""

import codecs
import os
import stat
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from typing import IO, TypeAlias

from lpmodel.errors import FileFormatError, InvalidTypeError, ModelWarning
from lpmodel.files import limits

FilePath: TypeAlias = str | os.PathLike

MODULE_BY_SUFFIX = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
MODULE_BY_MAGIC = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma"} | {b"BZh%d" % k: "bz2" for k in range(1, 10)}
# The mark of UTF-32 begins with that of UTF-16, so it comes first.
ENCODING_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CHUNK_BYTES = limits.MIB
QUOTED_LENGTH = 60  # of a user's word in a message


@dataclass(frozen=True)
class Source:
    """The text of a model file, with lines that end in LF or CR LF and no NUL byte."""

    name: str
    text: bytes
    encoding: str = "utf-8"

    def error(self, line: int, cause: str) -> FileFormatError:
        return FileFormatError(f"{self.name}, line {line}: {cause}")

    def warn(self, line: int, cause: str) -> None:
        warnings.warn(f"{self.name}, line {line}: {cause}", ModelWarning, stacklevel=2)


def quoted(word: str) -> str:
    """A user's word for a message: on one line, and cut short."""
    return repr(word if len(word) <= QUOTED_LENGTH else word[:QUOTED_LENGTH] + "...")


def file_name(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InvalidTypeError(f"A file is given by its path, as text or a Path, not by a {type(path).__name__}.")
    return os.fsdecode(path)


def format_suffix(name: str) -> str:
    """The suffix that names the format: ".mps" for "AFIRO.MPS.gz"."""
    stem, suffix = os.path.splitext(name.lower())
    return os.path.splitext(stem)[1] if suffix in MODULE_BY_SUFFIX else suffix


def read_source(name: str) -> Source:
    """A model file. Text that is not Unicode is taken as Latin-1, which can only change how a name is spelled."""
    text = as_utf8(name, read_bytes(name, limits.MODEL_BYTES))
    if b"\n" not in text:
        text = text.replace(b"\r", b"\n")
    if text.isascii():
        return Source(name, text)
    try:
        text.decode()
    except UnicodeDecodeError:
        return Source(name, text.replace(b"\xa0", b" "), "latin-1")
    return Source(name, text.replace("\N{NO-BREAK SPACE}".encode(), b" "))


def as_utf8(name: str, data: bytes) -> bytes:
    """Text without its byte-order mark, and recoded if it is UTF-16 or UTF-32. Other bytes are left as they are."""
    encoding = next((encoding for mark, encoding in ENCODING_BY_MARK.items() if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:8] and len(data) % 2 == 0:
        encoding = "utf-16-le" if data[1:8:2].count(0) > data[0:8:2].count(0) else "utf-16-be"
    try:
        data = data.decode(encoding).encode() if encoding else data
    except UnicodeError as error:
        raise FileFormatError(f"{name} is not text, or is damaged {encoding} text. Save it again as UTF-8.") from error
    while data.startswith(codecs.BOM_UTF8):
        data = data[len(codecs.BOM_UTF8) :]
    if (position := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, position) + 1
        raise FileFormatError(f"{name}, line {line}: a NUL byte, so this is not a text file, or it is damaged.")
    return data


def read_bytes(name: str, limit: int) -> bytes:
    """The content of a file, decompressed if its first bytes say so."""
    with open(name, "rb") as file:
        chunks, size = [], 0
        for chunk in _checked_chunks(name, file, limit):
            chunks.append(chunk)
            size += len(chunk)
            if size > limits.TRUSTED_BYTES and file.seekable():
                chunks.clear()
        if size and not chunks:
            file.seek(0)
            chunks = list(_checked_chunks(name, file, limit))
    return b"".join(chunks)


def _checked_chunks(name: str, file: IO[bytes], limit: int) -> Iterator[bytes]:
    size = line_length = 0
    for chunk in _decompressed_chunks(name, file):
        size += len(chunk)
        line_end = chunk.rfind(b"\n") if b"\n" in chunk else chunk.rfind(b"\r")
        line_length = len(chunk) - line_end - 1 + (line_length if line_end < 0 else 0)
        if size > limit:
            raise FileFormatError(f"{name} holds more than the limit of {limit // limits.MIB} MiB.")
        if line_length > limits.LINE_BYTES:
            raise FileFormatError(f"{name} has a line longer than the limit of {limits.LINE_BYTES // limits.MIB} MiB.")
        if size > limits.TRUSTED_BYTES and file.seekable() and size > limits.EXPANSION * file.tell():
            raise FileFormatError(
                f"{name} expands past the limit of {limits.EXPANSION} times its size. If it is sound, decompress it."
            )
        yield chunk


def _decompressed_chunks(name: str, file: IO[bytes]) -> Iterator[bytes]:
    head = file.peek(8)  # type: ignore[attr-defined]
    module = next((import_module(module) for magic, module in MODULE_BY_MAGIC.items() if head.startswith(magic)), None)
    if module is None:
        yield from iter(lambda: file.read(CHUNK_BYTES), b"")
        return
    try:
        with module.open(file) as stream:
            yield from iter(lambda: stream.read(CHUNK_BYTES), b"")
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise FileFormatError(f"{name} is damaged or cut short, and cannot be decompressed: {error}.") from error


@contextmanager
def replacing(name: str) -> Iterator[IO[bytes]]:
    """A stream, compressed as the suffix says, that takes the file's place once it is whole and on the disk."""
    if os.path.exists(name) and not os.path.isfile(name):  # a device or a pipe must not be replaced
        with open(name, "wb") as file, _compressing(name, file) as stream:
            yield stream
        return
    target = os.path.realpath(name)
    draft = os.path.join(os.path.dirname(target), f".{os.urandom(8).hex()}.part")
    try:
        with open(draft, "xb") as file:
            if os.path.exists(target):
                open(target, "ab").close()  # a rename would ignore that the file is write-protected
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            with _compressing(name, file) as stream:
                yield stream
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        if error.errno and error.filename in (draft, None):  # a full disk names no file
            raise OSError(error.errno, error.strerror, name) from None
        raise
    finally:
        with suppress(OSError):
            os.remove(draft)


@contextmanager
def _compressing(name: str, file: IO[bytes]) -> Iterator[IO[bytes]]:
    module = MODULE_BY_SUFFIX.get(os.path.splitext(name.lower())[1])
    if module is None:
        yield file
    elif module == "gzip":  # with no name and no time, equal models give equal files
        with import_module(module).GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0) as stream:
            yield stream
    else:
        with import_module(module).open(file, "wb") as stream:
            yield stream
