"""How a workbook spells tags, text and the places of cells."""

import re
from functools import lru_cache
from xml.etree.ElementTree import Element

SEAL = "fjsp seal of "  # A sheet's title follows.
MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


@lru_cache(maxsize=1024)
def local(tag: str) -> str:
    """Return a name without its namespace, which is all that differs in strict workbooks."""
    return tag.rpartition("}")[2]


def is_set(element: Element, attribute: str) -> bool:
    """Say whether a flag is on."""
    return element.get(attribute) in ("1", "true")


def text_of(string: Element, has_escapes: bool) -> str:
    """Return the text of a string, which may come in runs, without its pronunciation guide."""
    text = ""
    for part in string:
        if (tag := local(part.tag)) == "t":
            text += part.text or ""
        elif tag == "r":
            text += part.findtext("{*}t", "")
    return unescaped(text) if has_escapes else text


def escaped(text: str) -> str:
    """Spell what XML cannot hold, such as a carriage return, in the form _x000D_."""
    return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def unescaped(text: str) -> str:
    """Undo `escaped`. No program escapes a plain letter or digit, so _x0041_ is someone's text."""

    def character(match: re.Match[str]) -> str:
        meant = chr(int(match[1], 16))
        return match[0] if meant.isascii() and meant.isalnum() else meant

    if "_x" not in text:
        return text
    halves = _ESCAPE.sub(character, text).encode("utf-16", errors="surrogatepass")
    return halves.decode("utf-16", errors="replace")


@lru_cache(maxsize=MOST_COLUMNS)
def column_number(letters: str) -> int:
    """Return 1 for A and 27 for AA, or raise `ValueError`."""
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"there is no column {letters[:20]}")
    return sum((int(letter, 36) - 9) * 26**power for power, letter in enumerate(letters[::-1]))


def column_letters(number: int) -> str:
    """Return A for 1 and AA for 27."""
    rest, last = divmod(number - 1, 26)
    return (column_letters(rest) if rest else "") + chr(ord("A") + last)
