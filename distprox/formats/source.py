"""From a path or standard input to text: decompression, character encoding and line ends, for every reader."""

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

from distprox.errors import InputError
from distprox.formats.limits import MAX_FILE_BYTES

Source = str | os.PathLike[str]
Opener = Callable[[Any], io.BufferedIOBase]

DAMAGE = (OSError, EOFError, MemoryError, zlib.error, lzma.LZMAError)  # what a decompressor may raise

_CHUNK = 2**20
_COMPRESSIONS: tuple[tuple[str, bytes, Opener], ...] = (
    ("gzip", rb"\x1f\x8b", lambda stream: gzip.GzipFile(fileobj=stream)),
    ("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.BZ2File),
    ("xz", rb"\xfd7zXZ\x00", lzma.LZMAFile),
)
_NOT_TEXT = (
    (rb"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"),
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook; save the sheet as CSV"),
    (rb"\x28\xb5\x2f\xfd", "compressed with zstd; pipe it through zstdcat"),
    (rb"(?s).{257}ustar(\x00|  \x00)", "a tar archive; unpack it"),
    (rb"version https://git-lfs", "a Git LFS pointer, not the data; run git lfs pull"),
)
# The mark of UTF-32 LE begins with that of UTF-16 LE, so it comes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FENCED = re.compile(r"(\s*+)```[\w+-]*+[ \t]*+(?=\n)")
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,80}encoding\s*=\s*["']([\w.-]{1,40})["']""")
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xc5\xce-\xd1][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}")
# Western languages mix accented letters with plain ones. Words without any ASCII are from another code page.
_OTHER_SCRIPT = re.compile(rb"[\xa1-\xfe]{4}|(?:[\x81-\x83][\x40-\xfc]){3}")


class LoadedSource(str):
    """The name of a source, with its content. It can be read again, and on another machine."""

    data: bytes


def load_source(source: Source, stream: BinaryIO | None = None) -> LoadedSource:
    """Read a source, or the stream that stands for it."""
    name = LoadedSource(os.fspath(source))
    name.data = _read_to_end(stream) if stream else _read_bytes(source)
    return name


def extension_of(source: Source) -> str:
    name = re.sub(r"\.(?:gz|bz2|xz)$", "", os.fspath(source).lower())
    return os.path.splitext(name)[1][1:]


def source_name(source: Source) -> str:
    """What messages call the source."""
    return "standard input" if source == "-" else os.fspath(source)


def read_text(source: Source, declared: Callable[[bytes], str | None] | None = None) -> tuple[str, list[str]]:
    """The text of a file (`-` is standard input) with `\\n` for every line end, and notes on what was assumed.

    `declared` finds an encoding that the content names in the words of its own format.
    """
    data = _decompress(_read_bytes(source))
    for signature, kind in _NOT_TEXT:
        if re.match(signature, data):
            raise InputError(f"the file is {kind}")
    text, notes = _decode(data, _marked_encoding(data) or (declared(data) if declared else None))
    if "\0" in text:
        raise InputError("the file is binary, not text: it holds NUL bytes")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Joined files have a byte-order mark at each seam, and DOS tools end a file with Ctrl-Z.
    return text.replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a"), notes


def unfenced(text: str) -> str:
    """The text without a Markdown code fence around it, and with the same line numbers."""
    fence = _FENCED.match(text)
    return fence[1] + text[fence.end() :].rstrip().removesuffix("```") if fence else text


def _check_length(length: int, state: str = "") -> None:
    if length > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than {MAX_FILE_BYTES // 2**20} MiB{state}, which is the limit")


def _read_bytes(source: Source) -> bytes:
    if isinstance(source, LoadedSource):
        return source.data
    try:
        if source == "-":
            if sys.stdin is None:
                raise OSError("it is closed")
            return _read_to_end(sys.stdin.buffer)
        if "\0" in os.fspath(source):
            raise OSError("the name holds a NUL character")
        with open(source, "rb") as file:
            _check_length(os.fstat(file.fileno()).st_size)
            return _read_to_end(file)
    except OSError as error:
        raise unreadable(error) from None


def unreadable(error: OSError) -> InputError:
    return InputError(f"cannot be read: {error.strerror or error}")


def _read_to_end(stream: BinaryIO) -> bytes:
    """In chunks, since one read up to the limit would allocate that much for any file."""
    data = io.BytesIO()
    while True:
        count = data.write(stream.read(_CHUNK))
        _check_length(data.tell())
        if count < _CHUNK:  # reading on would make a terminal wait for a second Ctrl-D
            return data.getvalue()


def compression_of(start: bytes) -> tuple[str, Opener] | None:
    return next(((name, opener) for name, signature, opener in _COMPRESSIONS if re.match(signature, start)), None)


def damaged(compression: str, error: BaseException) -> InputError:
    return InputError(f"the {compression} stream is damaged or cut short: {error}")


def _decompress(data: bytes) -> bytes:
    if not (compression := compression_of(data)):
        return data
    name, opener = compression
    try:
        # Measure first and keep nothing, so that a small file cannot fill the memory.
        with opener(io.BytesIO(data)) as stream:
            while stream.read(_CHUNK):
                _check_length(stream.tell(), " once decompressed")
        with opener(io.BytesIO(data)) as stream:
            return stream.read()
    except DAMAGE as error:
        raise damaged(name, error) from None


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, the NUL bytes of UTF-16 or an XML declaration gives away."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:512:2].count(0), data[1:512:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(data[:512]) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    declared = _XML_ENCODING.match(data)
    # A declaration that is legible as ASCII is wrong if it says UTF-16.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


def _decode(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    try:
        return data.decode(encoding or "utf-8"), []
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    except (LookupError, UnicodeError):
        raise InputError(f"line 1: unknown encoding {encoding}; save the file as UTF-8") from None
    # A file with some UTF-8 in it is damaged, or of mixed encodings: one label could be read as two.
    if encoding is None and not _UTF8_SEQUENCE.search(data) and not _OTHER_SCRIPT.search(data):
        try:
            return data.decode("cp1252"), [f"Line {line} is not UTF-8, so the file was read as Windows-1252."]
        except UnicodeDecodeError:
            pass
    raise InputError(f"line {line}: the text is not valid {(encoding or 'utf-8').upper()}; save the file as UTF-8")


@contextlib.contextmanager
def prefix_errors(source: Source) -> Iterator[None]:
    """Begin the message of any `InputError` with the source's name."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source_name(source)}: {error}") from None
