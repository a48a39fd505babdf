"""From a path or standard input to text: decompression, character encoding and line ends, for every reader."""

import bz2
import codecs
import contextlib
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import Any, BinaryIO, NamedTuple

from distprox.errors import InputError
from distprox.formats.limits import MAX_FILE_BYTES

Source = str | os.PathLike[str]


class Compression(NamedTuple):
    name: str
    signature: bytes  # a pattern for the start of a file
    decompressor: Callable[[], Any]


_CHUNK = 2**20
_DECOMPRESSED_CHUNK = 2**14  # Damage loses the chunk that it is in, and a stream's graphs before it are promised.
_COMPRESSIONS = (
    Compression("gzip", rb"\x1f\x8b", lambda: zlib.decompressobj(16 + zlib.MAX_WBITS)),
    Compression("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.BZ2Decompressor),
    Compression("xz", rb"\xfd7zXZ\x00", lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ)),
)
_NOT_TEXT = (
    (rb"PK\x03\x04", "The file is a zip archive or a workbook. Unpack it, or save the sheet as CSV."),
    (rb"\xd0\xcf\x11\xe0", "The file is an Excel workbook. Save the sheet as CSV."),
    (rb"\x28\xb5\x2f\xfd", "The file is compressed with zstd. Pipe it through zstdcat."),
    (rb"(?s).{257}ustar(\x00|  \x00)", "The file is a tar archive. Unpack it."),
    (rb"version https://git-lfs", "The file is a Git LFS pointer, not the data. Run git lfs pull."),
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
    if stream and source != "-" and not isinstance(source, LoadedSource) and os.path.isfile(source):
        _check_length(os.path.getsize(source))
    name.data = _read_to_end(stream) if stream else _read_bytes(source)
    return name


def extension_of(source: Source) -> str:
    """Return the extension in lower case, without its dot, and after any that names a compression is dropped."""
    name = re.sub(r"\.(?:gz|bz2|xz)$", "", os.fspath(source).lower())
    return os.path.splitext(name)[1][1:]


def source_name(source: Source) -> str:
    """Return what messages call the source."""
    return "standard input" if source == "-" else os.fspath(source)


def read_text(source: Source, declared: Callable[[bytes], str | None] | None = None) -> tuple[str, list[str]]:
    """Return the text of a file, with `\\n` for every line end, and notes on what was assumed.

    `-` is standard input. `declared` finds an encoding that the content names in the words of its own format.
    """
    data = _decompress(_read_bytes(source))
    for signature, message in _NOT_TEXT:
        if re.match(signature, data):
            raise InputError(message)
    text, notes = _decode(data, _marked_encoding(data) or (declared(data) if declared else None))
    if "\0" in text:
        raise InputError("The file is binary, not text: it holds NUL bytes.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Joined files have a byte-order mark at each seam, and DOS tools end a file with Ctrl-Z.
    return text.replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a"), notes


def unfenced(text: str) -> str:
    """Return the text without a Markdown code fence around it, and with the same line numbers."""
    fence = _FENCED.match(text)
    return fence[1] + text[fence.end() :].rstrip().removesuffix("```") if fence else text


def _check_length(length: int, state: str = "") -> None:
    if length > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than {MAX_FILE_BYTES // 2**20} MiB{state}, which is the limit.")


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
    return InputError(f"The file cannot be read: {error.strerror or error}.")


def _read_to_end(stream: BinaryIO) -> bytes:
    """Read in chunks, since one read up to the limit would allocate that much for any file."""
    data = io.BytesIO()
    while True:
        count = data.write(stream.read(_CHUNK))
        _check_length(data.tell())
        if count < _CHUNK:  # Reading on would make a terminal wait for a second Ctrl-D.
            return data.getvalue()


def compression_of(start: bytes) -> Compression | None:
    """Return the compression of a file that begins with these bytes, if it has one."""
    return next((compression for compression in _COMPRESSIONS if re.match(compression.signature, start)), None)


def decompressed(compression: Compression, blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the content of a compressed file in chunks. Raise `InputError` where it is damaged.

    A file may be several compressed streams in a row, with zeros between them. Python's file classes for xz and bzip2
    take a damaged later stream for garbage, and end without a word, so they are not used.
    """
    decompressor = None  # There is none between two streams.
    try:
        for data in blocks:
            while decompressor or (data := data.lstrip(b"\0")):
                decompressor = decompressor or compression.decompressor()
                chunk = decompressor.decompress(data, _DECOMPRESSED_CHUNK)
                yield chunk
                if decompressor.eof:
                    data = decompressor.unused_data
                    decompressor = None
                    continue
                data = getattr(decompressor, "unconsumed_tail", b"")  # Only zlib hands back the input that it has left.
                if not data and len(chunk) < _DECOMPRESSED_CHUNK:
                    break
        if decompressor:
            raise EOFError("it ends too soon")
    except (OSError, EOFError, MemoryError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"The {compression.name} stream is damaged or cut short: {error}.") from None


def _decompress(data: bytes) -> bytes:
    compression = compression_of(data)
    if compression is None:
        return data

    def chunks() -> Iterator[bytes]:
        blocks = (data[at : at + _DECOMPRESSED_CHUNK] for at in range(0, len(data), _DECOMPRESSED_CHUNK))
        return decompressed(compression, blocks)

    # The content is first measured without being kept, so that a small file cannot fill the memory.
    length = 0
    for chunk in chunks():
        length += len(chunk)
        _check_length(length, " once decompressed")
    return b"".join(chunks())


def _marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark, the NUL bytes of UTF-16 or an XML declaration gives away."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:512]
    even_nuls, odd_nuls = start[0::2].count(0), start[1::2].count(0)
    if max(even_nuls, odd_nuls) > 4 * min(even_nuls, odd_nuls) + len(start) // 8:
        return "utf-16-le" if odd_nuls > even_nuls else "utf-16-be"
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
        raise InputError(f"line 1: The file has the unknown encoding {encoding}. Save it as UTF-8.") from None
    # A file with some UTF-8 in it is damaged, or of mixed encodings: one label could be read as two.
    if encoding is None and not _UTF8_SEQUENCE.search(data) and not _OTHER_SCRIPT.search(data):
        try:
            return data.decode("cp1252"), [f"Line {line} is not UTF-8, so the file was read as Windows-1252."]
        except UnicodeDecodeError:
            pass
    raise InputError(f"line {line}: The text is not valid {(encoding or 'utf-8').upper()}. Save the file as UTF-8.")


@contextlib.contextmanager
def prefix_errors(source: Source) -> Iterator[None]:
    """Begin the message of any `InputError` with the source's name."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{source_name(source)}: {error}") from None
