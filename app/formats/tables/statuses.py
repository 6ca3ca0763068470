"""Tells from a status, a title or a sheet's name whether something is in service."""

import re
from typing import Literal

from app.formats.tables.vocabulary import FIBER
from app.formats.words import any_word, plain_words

Status = Literal["live", "planned", "gone"]
"""`gone` is all that once was or should be in service, and is not."""

_IN_SERVICE = (
    r"in (?:service|use|operation|production)|inservice|active?|live|lit|up|ok|operational|operating|working|"
    "connected|installed|built|existing|current|commissioned|deployed|production|enabled|online|completed?|ready|"
    r"in betrieb|aktiv|betriebsbereit|bestand|vorhanden|gebaut|verlegt|fertig\w*|verbunden|"
    "en (?:service|exploitation|production)|actif|operationnel(?:le)?|existante?|installee?|deployee?|raccordee?|"
    "e[nm] (?:servicio|servico|uso|operacion|operacao|produccion|producao)|ac?tiv[oa]|operativ[oa]|operacional|"
    "existente|instalad[oa]|conectad[oa]|construid[oa]|in (?:servizio|esercizio|uso)|attiv[oa]|esistente|"
    "installat[oa]|posat[oa]|realizzat[oa]"
)
_NOT = (
    "not|no|non|un|never|out of|to be|will be|being|ready for|nicht|ausser|kein|hors|pas|fuera de|sin|nao|fora de|sem|"
    "fuori"
)
_PLANNED = (
    r"plan|planned|planning|proposed|proposals?|future|design|designed|in design|(?:under |in )?construction|"
    "in build|in progress|pending|ordered|on order|provisioning|staged|staging|candidates?|forecast|draft|wish ?list|"
    r"unbuilt|on hold|geplante?|(?:in )?planung|im bau|in bau|bestellt|beauftragt|projektiert|zukunft\w*|"
    "planifiee?s?|prevue?s?|(?:en )?projet|projetee?s?|en (?:construction|cours|travaux|etude|attente)|"
    "a construire|future?s?|proposee?s?|planificad[oa]s?|planead[oa]s?|previst[oaie]s?|proyectad[oa]s?|"
    "propuest[oa]s?|futur[oai]s?|pendiente|e[nm] (?:construccion|construcao|obras?|proyecto|projeto|implantacao)|"
    "planejad[oa]s?|projetad[oa]s?|propost[oaie]s?|pendente|pianificat[oaie]|progettat[oaie]|"
    "in (?:costruzione|progetto|realizzazione)|da realizzare"
)
_RETIRED = (
    r"decom\w*|de commission\w*|de (?:activated|installed)|uninstalled|"
    r"retired|abandoned|removed|dismantled|deprovision\w*|disconnected|ceased|cancell?ed|obsolete|deleted|"
    r"disused|oos|stillgelegte?|stilllegung|abgebaut|\w*ru?e?ckgebaut|abgeschaltet|geku?e?ndigt|storniert|"
    "desaffectee?s?|deposee?s?|abandonnee?s?|demontee?s?|supprimee?s?|resiliee?s?|annulee?s?|retiree?s?|"
    "(?:dad[oa] )?de baja|retirad[oa]s?|desmantelad[oa]s?|abandonad[oa]s?|cancelad[oa]s?|desconectad[oa]s?|"
    "desac?tivad[oa]s?|removid[oa]s?|desmobilizad[oa]s?|dismess[oaie]|rimoss[oaie]|abbandonat[oaie]|cessat[oaie]|"
    "annullat[oaie]"
)
_DOWN = (
    "inactive?|offline|down|disabled|deactivated|failed|faulty|broken|damaged|cut|suspended|terminated|closed|"
    "unavailable|inaktiv|deaktiviert|defekt|gesto?e?rt|inactif|desactivee?|coupee?|en panne|hs|inac?tiv[oa]|baja|"
    "averiad[oa]|cortad[oa]|rompid[oa]|desligad[oa]|inattiv[oa]|disattiv(?:at)?[oa]|guast[oa]|interrott[oa]"
)
_NEGATED = (
    rf"(?:{_NOT}) (?:(?:yet|longer|encore|mehr|ancora) )?"
    rf"(?:{_IN_SERVICE}|service|use|order|betrieb|servicio|servico|servizio|esercizio|uso|operacao)"
)
_LIVE, _FUTURE, _GONE = any_word(_IN_SERVICE), any_word(_PLANNED), any_word(f"{_RETIRED}|{_DOWN}|{_NEGATED}")
_SURELY_GONE = any_word(f"{_RETIRED}|{_NEGATED}")
# "Links old" and "Old links" are, but "Old Town" is not.
_OLD = re.compile(
    r"\b(?:"
    r"old|older|former|previous|archived?|backup|bak|copy|superseded|alte?|archiv|kopie|ancien(?:ne)?s?|copie|"
    "antigu[oa]s?|viej[oa]s?|anterior|copia|antig[oa]s?|vecchi[oae]?|archivio"
    rf")(?: v?\d+)*(?:$| (?:of|von|de|di|version|list|data|network|do not use|{FIBER})\b)"
)
_WHEN = any_word(r"\d+|q\d|since|in|on|for|date|seit|ab|am|datum|en|depuis|le|desde|em|dal|nel|fecha|data|is")


def status(text: str) -> Status | None:
    """Read the cell of a column of statuses. `Active, to be decommissioned` takes the worse."""
    words = plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]))
    if _GONE.search(words):
        return "gone"
    return "planned" if _FUTURE.search(words) else "live" if _LIVE.search(words) else None


def only_status(text: str) -> Status | None:
    """Return the status that the text is, with nothing but a date beside it."""
    if (found := status(text)) is None:
        return None
    pattern = {"gone": _GONE, "planned": _FUTURE, "live": _LIVE}[found]
    return None if _WHEN.sub("", pattern.sub("", plain_words(text))).strip() else found


def mentioned(text: str) -> Status | None:
    """Return what free text says against being in service, without the words that have other uses there."""
    words = plain_words(text)
    if _SURELY_GONE.search(words):
        return "gone"
    return "planned" if _FUTURE.search(re.sub(r"\b(plan|planning|design|projet|draft)\b", "", words)) else None


def of_title(title: str) -> Status | None:
    """Return what the name of a sheet or the title of a table says against its rows being in service."""
    return "gone" if _OLD.search(plain_words(title)) else mentioned(title)
