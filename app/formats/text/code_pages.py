"""Guesses the code page of text that is not Unicode, by which reading spells the likeliest words.

A network file has only a few names outside ASCII. That is too little for statistics on running text, so these decide
only where no usual code page fits.
"""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import charset_normalizer

# Icelandic lacks its ý and þ here: those bytes are far more often Turkish.
_WESTERN = ("äöüß", "àâçéèêëîïôûùœ", "áéíóúñü", "áâãàçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "áéíóúðæö", "àçèéíïòóú")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_CYRILLIC = ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґў", "абвгдђежзијклљмнњопрстћуфхцчџш")
_SYMBOLS = "\xa0°€£§µ±×·–—‘’“”„«»…№"
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")
_SAMPLE_WORDS = 500
_LIKELY = 0.6


def guess(data: bytes) -> str | None:
    """Return the likeliest encoding in which all of the data is valid."""
    runs = (match[0][:200] for match in re.finditer(rb"[\x40-\xff]+", data) if not match[0].isascii())
    sample = b" ".join(dict.fromkeys(islice(runs, _SAMPLE_WORDS)))
    scores = {}
    for encoding, score in _CODE_PAGES.items():
        words = [word for word in _WORD.findall(sample.decode(encoding, "replace")) if not word.isascii()]
        scores[encoding] = score(words) / max(1, sum(not c.isascii() for word in words for c in word))
    valid = (name for name in sorted(scores, key=lambda name: -scores[name]) if _is_valid(data, name))
    best = next(valid, None)
    if (best is None or scores[best] < _LIKELY) and (match := charset_normalizer.from_bytes(data).best()):
        return match.encoding if match.coherence or best is None else best
    return best


def _is_valid(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _spelled(alphabets: tuple[str, ...], latin: bool, words: list[str]) -> float:
    """Count the characters outside ASCII that stand where they could. Those of one language count the most."""
    found = [character for word in words for character in _well_placed(word, latin)]
    fits = [sum(c in alphabet or c in _SYMBOLS for c in found) for alphabet in (*alphabets, "".join(alphabets))]
    return 0.25 * max(fits[:-1]) + 0.75 * fits[-1]


def _well_placed(word: str, latin: bool) -> Iterator[str]:
    for symbol in re.finditer(f"[{_SYMBOLS}]", word):
        inside = symbol.start() > 0 and symbol.end() < len(word)
        if symbol[0] in "\xa0–—’·" if inside else len(word) == 1 or symbol[0] in "\xa0°€µ‘’“”„«»…":
            yield symbol[0]
    for part in re.split(f"[{_SYMBOLS}]", word):
        plain = sum(map(str.isascii, part))
        one_script = plain > 0 or len(part) < 3 if latin else plain == 0 and len(part) > 1
        if one_script and not re.search(r"[^\0-\x7f]{4}" if latin else r"\A[ъыьЪЫЬ]", part):
            for before, character in zip(f" {part}", part, strict=False):
                odd_case = character.isupper() and before.islower()
                if not character.isascii() and not odd_case and (latin or part[1:].islower() or part.isupper()):
                    yield character.lower()[0]


def _common(encoding: str, everyday: bytes, words: list[str]) -> float:
    """Count the characters in the everyday part of an East Asian code page, but not those inside Latin words."""
    characters = (c for word in words for c in re.findall(r"(?<![a-z])[^\0-\x7f](?![a-z])", word))
    return sum(bool(re.fullmatch(everyday, c.encode(encoding, "replace"), re.DOTALL)) for c in characters)


def _korean(words: list[str]) -> float:
    # Hangul has the codes of the first half of everyday Chinese, so a few characters prove nothing.
    return _common("cp949", rb"[\xb0-\xc8][\xa1-\xfe]", words) * (1 if len(set("".join(words))) > 7 else 0.9)


# Of equally good readings, the first wins.
_CODE_PAGES: dict[str, Callable[[list[str]], float]] = {
    "cp1252": partial(_spelled, _WESTERN, True),
    "cp1250": partial(_spelled, _CENTRAL, True),
    "cp1251": partial(_spelled, _CYRILLIC, False),
    "cp1254": partial(_spelled, ("çğıiöşüâ",), True),
    "cp932": partial(_common, "cp932", rb"[\x81-\x83\x88-\x98]."),
    "cp949": _korean,
    "gb18030": partial(_common, "gb18030", rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp950": partial(_common, "cp950", rb"[\xa1\xa4-\xc6]."),
    "cp850": partial(_spelled, _WESTERN, True),
    "mac_roman": partial(_spelled, _WESTERN, True),
}
