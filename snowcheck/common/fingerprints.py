"""Fingerprints are short names for findings. engine/fingerprinting.py says what goes into them."""

import hashlib
import re

# A text in quotes, or a number that does not continue a word.
_VALUE = re.compile(r"(?<!\w)'[^']*'|(?<![\w.])-?\d+(?:[.,:-]\d+)*")


def fingerprint_of(*facts: object) -> str:
    """Sixteen hexadecimal digits. The facts must be plain values, such as texts and numbers."""
    return hashlib.blake2b(ascii(facts).encode(), digest_size=8).hexdigest()


def values_in(message: str) -> list[str]:
    """The numbers and the quoted texts of a message, without its words and their order."""
    return sorted(set(_VALUE.findall(message)))
