"""Text as words, so that case, accents and punctuation do not matter."""

import re
import unicodedata
from functools import cache


def words(text: str) -> tuple[str, ...]:
    """The words of a text, without case, accents and punctuation. fromMachine is two."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", text))
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text.casefold()))
    return tuple(re.findall(r"[^\W\d_]+|\d+|∑", unicodedata.normalize("NFC", plain)))


def phrase(text: str) -> str:
    """The same for Work-Center and work center."""
    return " ".join(words(text))


def squeezed(text: str) -> str:
    """The same for Group Counter, group_counter and GROUPCOUNTER."""
    return "".join(words(text))


@cache
def phrases(entries: str) -> frozenset[str]:
    """The entries of a list in the vocabulary."""
    return frozenset(filter(None, map(phrase, entries.split(","))))


def mentions(text: str, entries: str) -> bool:
    """Whether one of the entries stands anywhere in the text, as whole words."""
    padded = f" {phrase(text)} "
    return any(f" {entry} " in padded for entry in phrases(entries))
