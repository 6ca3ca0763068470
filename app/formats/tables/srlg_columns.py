"""Finds the columns that hold SRLGs, as names or as ticks under a name, and those that may but are not read.

A column of ticks is an SRLG named by its header, unless the header is a trait such as Leased. One lone column of yes
and no under an unknown header is only named in a warning, as are Route and a repeated Cable.
"""

import re
from collections import Counter
from typing import Any

from app.formats.srlgs.splitting import Listed
from app.formats.tables import headers
from app.formats.tables import vocabulary as words
from app.formats.tables.table import FLAGS, Row, Table
from app.formats.words import NOTHING, UNKNOWN, any_word, folded, plain_words

_RISK, _PERHAPS_RISK = any_word(rf"(?:{words.RISK})\d*"), any_word(rf"(?:{words.PERHAPS_RISK})\d*")
_PROPERTY = any_word(words.PROPERTY)
_GENERIC = re.compile(rf"(?:(?:{words.RISK}|{words.GROUP}|{words.CODE}|{words.NAME}|{words.FILLER}) ?)+")
_PLACE = re.compile(r"\d|\b(?:street|road|river|rail\w*|highway|corridor|pipeline|\w*strasse|rue|calle|rua|via)\b")
_YES = ("1", "y", "ja", "si")
_WITH = any_word("with|as|mit|wie|avec|con|com")
# What a fiber is or has, rather than where it lies.
_TRAIT = any_word(
    rf"{words.PROPERTY}|{words.PART_OF_SITE}|{words.FIBER}|(?!shared)[a-z]{{3,}}ed|is|has|ok|done|dark|lit|own|aerial|"
    "underground|spare|backup|primary|protection|priority|critical|[dc]?wdm|otdr|edfa|raman|amplifiers?|ilas?|hops?|"
    r"weight|metric|pairs?|cores?|strands?|splices?|iru|sla|check|ge\w+t|\w+iert|eigen\w*|[a-z]{3,}(?:ad[oa]|at[oa])|"
    "protegee?|louee?|verifiee?|protegid[oa]|protett[oa]|propi[oa]|propri[oa]"
)


def settle(table: Table, any_header: bool = False) -> None:
    """Sort the table's columns into `srlgs` and `srlg_ticks`. With `any_header`, all ticks are of SRLGs."""
    named, ticks = [], table.columns.pop("srlg_ticks", [])
    candidates = table.columns.pop("srlgs", [])
    cells = {column: _cells(table, column) for column in (*candidates, *table.unread()) if column not in ticks}
    numbered = any(text.isdigit() and text not in FLAGS for column in candidates for text in cells[column])
    for column in candidates:
        rank = table.header.matches[column].rank
        generic = _GENERIC.fullmatch(plain_words(table.title(column)))
        # Beside other numbers, or alone under "SRLG", a 1 is a name.
        ones_are_names = bool(generic) or (numbered and rank < 2)
        is_name = rank <= 0 and len(candidates) == 1 and cells[column].keys() == {"x"} and generic
        if not is_name and _are_ticks(cells[column], ones_are_names, mixed=not generic):
            ticks.append(column)
        elif rank > 0 and headers.are_risk_levels(set(cells[column])):
            table.note(
                "Read no SRLGs from these columns, which rate a risk rather than name it", table.column_name(column)
            )
            table.doubted.add(column)
        else:
            named.append(column)
            if rank > 0 and cells[column]:
                table.note("Took the srlgs from the column", table.column_name(column))
    unknown = [column for column in cells if column not in candidates and column not in table.doubted]
    ticks += _other_ticks(table, {column: cells[column] for column in unknown}, any_header, bool(ticks))
    for column in sorted(ticks):
        sentence = "Read each of these columns as the ticks of an SRLG; ?columns=HEADER=ignore leaves one out"
        table.note(sentence, table.column_name(column))
    table.columns.update({field: sorted(found) for field, found in (("srlgs", named), ("srlg_ticks", ticks)) if found})


def _cells(table: Table, column: int) -> Counter[str]:
    texts: Counter[str] = Counter()
    for cell, count in Counter(row.at(column) for row in table.rows).items():
        if (text := _text(cell)) and text not in NOTHING:
            texts[text] += count
    return texts


def _text(cell: Any) -> str:
    return folded(str(cell)).removesuffix(".0")


def _are_ticks(cells: Counter[str], ones_are_names: bool, mixed: bool) -> bool:
    """With `mixed`, some cells may say more than a tick does, such as `2 km`."""
    ticks = {text for text in cells if FLAGS.get(text)}
    others = sum(count for text, count in cells.items() if text not in FLAGS)
    if {"x", "y"} <= ticks or ("1" in ticks and others) or (ones_are_names and cells.keys() <= {"0", "1"}):
        return False
    return bool(cells) and (not others or (mixed and others <= sum(cells[text] for text in ticks)))


def _other_ticks(table: Table, cells: dict[int, Counter[str]], any_header: bool, has_ticks: bool) -> list[int]:
    """Return the columns of ticks whose header may be an SRLG's name, though it has no word for a risk."""
    titles = {
        column: title
        for column, texts in cells.items()
        if (title := plain_words(table.title(column)))
        and any(map(FLAGS.get, texts))
        and _are_ticks(texts, False, mixed=any_header)
        and not _PROPERTY.fullmatch(title)
    }
    # "Cable 7" names a cable, where "Cables" counts them.
    places = {at for at, title in titles.items() if any_header or _RISK.search(title) or _PLACE.search(title)}
    names = {at for at, title in titles.items() if at in places or not _TRAIT.search(title)}
    telling = {at for at in names if sum(n for text, n in cells[at].items() if FLAGS.get(text)) < len(table.rows)}
    crossed = any(len(text) <= 2 and FLAGS.get(text) and text not in _YES for at in telling for text in cells[at])
    # One column of yes and no is more often a trait that we do not know.
    sure = any_header or has_ticks or crossed or len(telling) > 1 or bool(places & telling)
    for column in titles.keys() - names if sure else telling:
        sentence = "These columns of ticks were not read; if one marks a shared risk, give ?columns=HEADER=srlg_ticks"
        table.note(sentence, table.column_name(column))
        table.doubted.add(column)
    return list(names) if sure else []


def listed(table: Table, row: Row) -> list[Listed]:
    """Return what the row says of its SRLGs."""
    found: list[Listed] = []
    for line in (row, *table.continued.get(row.number, ())):
        for column in table.columns.get("srlgs", ()):
            if (cell := line.at(column)) == "":
                continue
            if isinstance(cell, str) and cell.casefold() in UNKNOWN:
                table.note("The SRLGs of these fibers are not known, and they count as sharing none", str(line))
            elif text := table.listed(line, column):
                found.append(text)
        for column in table.columns.get("srlg_ticks", ()):
            if (cell := line.at(column)) == "":
                continue
            # A "?" may be a tick.
            value = cell if _text(cell) in UNKNOWN else table.value(line, column)
            if value is not None and (flag := FLAGS.get(_text(value))) is not False:
                found.append((tick_name(table, column),))
                if flag is None:
                    table.note("Read as ticks, and as names too", f"{table.address(line, column)}: {str(cell)[:30]}")
                    found.append(str(value))
    return found


def references(table: Table) -> list[int]:
    """Return the columns such as `Same duct as`, whose cells may name other fibers."""
    return [column for column in table.columns.get("srlgs", ()) if _WITH.search(plain_words(table.title(column)))]


def tick_name(table: Table, column: int) -> str:
    """Under a group such as `SRLGs`, the lower header is the name."""
    label = table.header.labels[column]
    return " ".join(label.split()) if table.header.labels.count(label) == 1 else table.title(column)


def note_doubts(table: Table) -> None:
    """Name the columns that are not read, though their header or cells speak of what fibers share."""
    for column in table.unread():
        title, cells = plain_words(table.title(column)), table.values(column)
        if column in table.doubted or not cells:
            continue
        repeats = len(cells) < sum(row.at(column) != "" for row in table.rows)
        by_header = _RISK.search(title) or (_PERHAPS_RISK.search(title) and not _PROPERTY.search(title))
        example = next((cell for cell in sorted(map(str, cells))[:500] if _RISK.search(plain_words(cell[:200]))), None)
        if example or (by_header and (repeats or re.search("share|same|common|divers", title))):
            table.note(
                "These columns may hold shared risks, but were not read; ?columns=HEADER=srlgs reads one",
                table.column_name(column) + (f": {example[:40]}" if example else ""),
            )
            table.doubted.add(column)
