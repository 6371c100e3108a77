"""From a file's bytes to blocks of whole lines: decompressed, decoded, and with LF line ends."""

import codecs
import io
import re
from collections.abc import Iterator

from graphline.algorithm.errors import InputError

from ..places.locations import DataFile

LONGEST_LINE = 1 << 20  # characters
MOST_TEXT = 1 << 36  # characters in one file, after decompression

_COMPRESSIONS = {
    rb"\x1f\x8b": "gzip",
    rb"BZh\d(1AY&SY|\x17rE8P)": "bz2",
    rb"\x28\xb5\x2f\xfd": "zstd",
    rb"\x04\x22\x4d\x18": "lz4",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's, with which it starts
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    rb"PK\x03\x04": "a zip archive or an Excel workbook",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook",
    rb"\xfd7zXZ": "compressed with xz",
    rb"ARROW1\0": "an Arrow IPC file",
    rb"PAR1\x15": "a Parquet file that was compressed whole",
    rb"(?s).{257}ustar[\0 ]": "a tar archive",
    rb"version https://git-lfs": "a Git LFS pointer",
    rb"(?i)\s*<(\?xml|graphml|gexf|!doctype|html)": "XML or HTML",
    rb"""\s*(\{\s*"[^"]*"\s*:|\[\s*[\[{])""": "JSON",
    rb"(?im)(?:[%#].*\s+)*\*(vertices|network)\b": "in Pajek's format",
    rb"(?:Creator.*\s+)?graph\s*\[": "GML",
    rb"\s*(strict )?(di)?graph\b[^\n,]*\{": "in Graphviz's format",
}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def text_blocks(file: DataFile, encoding: str | None, warnings: list[str]) -> Iterator[str]:
    """The file's text, a megabyte or so at a time. Every block ends with a line end."""
    magic = file.head(10)
    compression = next((name for mark, name in _COMPRESSIONS.items() if re.match(mark, magic)), None)
    with io.BufferedReader(file.filesystem.open_input_stream(file.path, compression)) as stream:
        head = stream.peek(1024)[:1024]
        for mark, name in _OTHER_FORMATS.items():
            if re.match(mark, head):
                raise InputError(f"It is {name}, not an edge list. Give the edges as CSV or Parquet.")
        codec = encoding or _marked_encoding(head)
        text = io.TextIOWrapper(stream, codec or "utf-8", "strict" if codec else "surrogateescape")
        try:
            for block in _whole_lines(text):
                yield block if codec or block.isascii() else _mend_stray_bytes(block, warnings)
        except UnicodeError as error:
            raise InputError(
                f"It is not whole {codec} text ({error}). Name its encoding with --encoding."
            ) from error


def check_encoding(encoding: str) -> None:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"There is no encoding {encoding!r}. Give one such as utf-8, cp1251 or shift_jis."
        ) from None


def _marked_encoding(head: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if head.startswith(mark):
            return name
    even, odd = head[0::2].count(0), head[1::2].count(0)
    # In UTF-16, every delimiter and line end has one zero byte, always on the same side.
    if max(even, odd) > 4 * min(even, odd) + len(head) // 50 + 1:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _whole_lines(text: io.TextIOWrapper) -> Iterator[str]:
    lines = size = 0
    while block := text.read(LONGEST_LINE):
        block += text.readline(LONGEST_LINE + 1)
        if "\0" in block:
            raise InputError("It is neither Parquet nor text, or is damaged: it has zero bytes in it.")
        # Only the last line can be longer than what was read at first.
        if len(block) - block.rfind("\n", 0, -1) - 2 > LONGEST_LINE - (not block.endswith("\n")):
            number = lines + block.count("\n", 0, -1) + 1
            raise InputError(f"Line {number:,} is over {LONGEST_LINE:,} characters long, which is the limit.")
        lines, size = lines + block.count("\n"), size + len(block)
        if size > MOST_TEXT:
            raise InputError(
                f"It has over {MOST_TEXT:,} characters, which is the limit. Convert it to Parquet."
            )
        # Joining files leaves byte-order marks in the middle, and old tools end a file with Ctrl-Z.
        yield block.replace("\ufeff", "").rstrip("\x1a").removesuffix("\n") + "\n"


def _mend_stray_bytes(block: str, warnings: list[str]) -> str:
    """A wrong code page misspells names but keeps them apart, so the graph is right and a warning will do."""
    if not _STRAY_BYTE.search(block):
        return block
    warnings.append(
        "The text is not UTF-8, so it was read as Windows-1252. If names look wrong, give --encoding."
    )
    return block.translate(_WINDOWS_1252)
