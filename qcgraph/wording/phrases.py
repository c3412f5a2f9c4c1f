"""Counts and lists, as they are put in a sentence."""

import re
from collections.abc import Sequence
from fractions import Fraction


def counted(count: float, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def percent(share: float | str) -> str:
    """A result records a share as a number, or as text such as "2/3"."""
    return f"{float(100 * Fraction(share)):.4g}%"


def noun_for(label: str | None) -> str:
    """A label or a heading as a word in a sentence: BankAccount and bank_account_id become "bank account"."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[_-]+", " ", label or "").split()
    words = words[:-1] if len(words) > 1 and words[-1].casefold() == "id" else words
    return " ".join(word if word.isupper() else word.lower() for word in words) or "member"


def plural(noun: str) -> str:
    if noun.endswith("person"):
        return noun.removesuffix("person") + "people"
    if re.search("[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    return noun + ("es" if re.search("(ss|x|ch|sh)$", noun) else "" if noun.endswith("s") else "s")


def _listed(items: Sequence[str], conjunction: str) -> str:
    return f" {conjunction} ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def either(choices: Sequence[str]) -> str:
    return _listed(choices, "or")


def repeated(option: str, used: object) -> str:
    return f"{option} was given more than once. Only the last, {used!r}, is used."


def both(items: Sequence[str]) -> str:
    return _listed(items, "and")
