"""How the words in people's files are compared, and those that stand for no value."""

import re
import unicodedata

EMPTY = {
    *("-", "--", "---", "–", "—", "/", "n/a", "na", "n.a.", "none", "null", "nan", "<na>", "nil"),
    *("keine", "kein", "aucun", "aucune", "néant", "ninguno", "ninguna", "nenhum", "nenhuma", "nessuno", "nessuna"),
}
UNKNOWN = {
    *("?", "??", "???", "tbd", "tbc", "tba", "unknown", "n/d", "n.d.", "k.a.", "k. a."),
    *("unbekannt", "inconnu", "inconnue", "desconocido", "desconhecido", "sconosciuto"),
}
NOTHING = EMPTY | UNKNOWN


def folded(text: str) -> str:
    """Return the text without letter case and accents."""
    if text.isascii():
        return text.lower()
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text).casefold())


def plain_words(text: str) -> str:
    """Return the folded words and numbers, with single spaces between them."""
    return " ".join(re.findall(r"[^\W_]+", folded(text)))


def any_word(alternatives: str) -> re.Pattern[str]:
    """Return a pattern that finds one of the alternatives as whole words."""
    return re.compile(rf"\b(?:{alternatives})\b")
