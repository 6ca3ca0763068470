"""Spells the characters that XML 1.0 cannot hold as `_x001B_`, the way that office files do."""

import re

MARK = "survroute_export"
"""The graph attribute which says that a GraphML file is ours, with its text spelled so."""

_UNFIT = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-F]{4})")
_SPELLED = re.compile(r"_x([0-9A-F]{4})_")


def spell(text: str) -> str:
    return _UNFIT.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def unspell(text: str) -> str:
    return _SPELLED.sub(lambda match: chr(int(match[1], 16)), text)
