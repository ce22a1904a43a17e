"""From bytes to text: the one place that knows about encodings, line ends and odd spaces."""

import io
import re
import unicodedata
from collections.abc import Iterator

from fjsp.io.errors import Place

_MARKED = ("utf-8-sig", "utf-16", "utf-32")
_UNICODE = (*_MARKED, "utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
# Short files fit almost any code page, so only those that Windows mostly saves in are tried.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gb18030", "big5hkscs", "cp932", "cp949")
_TOP_BYTES = 65_536
_OTHER_KINDS = {
    b"%PDF": "a PDF; paste its table into a text file or a spreadsheet",
    b"\x1f\x8b": "compressed; unpack it first",
}
_ASK_FOR_ENCODING = 'name its code page with --encoding (in Python, encoding="cp1251" or the like)'

_CODE_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)  # Left by pasting from Markdown.
_FOREIGN_WORD = re.compile(r"\b\w{0,20}[^\W\x00-\x7f]\w{0,20}")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\xad"))
_SPACES = dict.fromkeys(map(ord, "\xa0\u2002\u2003\u2007\u2009\u200a\u202f\u3000"), " ")
_TIDY = _INVISIBLE | _SPACES


def encoding_of(data: bytes, named: str | None) -> str:
    """Return a file's encoding. A byte-order mark beats the one that a user has named."""
    import chardet

    tried = ("ascii", *_UNICODE, *_CODE_PAGES)
    found = chardet.detect(
        data, max_bytes=len(data) + 1, include_encodings=tried, compat_names=False
    )
    return (
        (found["encoding"] in _MARKED and found["encoding"])
        or named
        or found["encoding"]
        or "utf-8"
    )


def decode(data: bytes, place: Place, named: str | None = None) -> str:
    """Return a file's text, with line feeds for line ends."""
    for magic, kind in _OTHER_KINDS.items():
        if data.startswith(magic):
            raise place.error(f"the file is {kind}")
    encoding = encoding_of(data, named)
    try:
        text = data.decode(encoding)
        text.encode()
    except LookupError:
        raise place.error(f'unknown encoding "{named}"') from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = f"the file is not text in {encoding}; if it is text, {_ASK_FOR_ENCODING}"
        raise place._replace(line=line).error(message) from None
    if not named and encoding in _CODE_PAGES and (word := _FOREIGN_WORD.search(text)):
        place.note(f'read as {encoding}; if "{word[0]}" is misspelt, {_ASK_FOR_ENCODING}')
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise place.error("the file is not text, nor a workbook")
    text = re.sub(r"\r\r?\n|\r", "\n", text)
    return _CODE_FENCE.sub("", text) if text.lstrip().startswith("```") else text


def stream_lines(data: bytes, named: str | None = None) -> Iterator[str]:
    """Decode line by line, for a first look at a large file. Bad bytes are spelt out."""
    encoding = encoding_of(data[:_TOP_BYTES], named)
    return io.TextIOWrapper(io.BytesIO(data), encoding, errors="backslashreplace")


def tidy(text: str) -> str:
    """Remove what nobody can see: outer spaces, invisible marks, and variants of one letter."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.translate(_TIDY)).strip()
