"""Gives ids to a map's sites, and names those that were made after what the lines say of their ends.

A made site is named from properties such as `from` and `to`, a line's name such as `Dakar - Thies`, or its position.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from app.formats.maps.drawing import Drawing, Feature
from app.formats.maps.topology import Piece
from app.formats.tables.left_out import is_placeholder
from app.formats.words import plain_words

Position = Sequence[float]

_BETWEEN = re.compile(r" (?:-+|to|<>) |<?-+>|[–—→↔]")
# No number of lines outvotes a site's own name.
_OWN = 10**9


def _key(name: str) -> str:
    return plain_words(name) or name


def located(name: str, position: Position) -> str:
    """Return an id that holds, to about a metre, where the site is. It stays when the file changes elsewhere."""
    lon, lat = position
    return f"{name[:40]} {abs(lat):.5f}{'NS'[lat < 0]} {abs(lon):.5f}{'EW'[lon < 0]}"


def site_ids(sites: list[Feature], drawing: Drawing) -> list[str]:
    stems = [site.fields.get("id") or site.fields.get("name") or site.own_id for site in sites]
    counts, ids = Counter(stems), []
    for site, stem in zip(sites, stems, strict=True):
        if site.parts and (not stem or counts[stem] > 1 or len(stem) > drawing.draft.limits.id_length):
            stem = located(stem or "site", site.parts[0][0].tolist())
            drawing.note("Named these sites by their position, as they have no id or name of their own", stem)
        ids.append(stem or site.place)
    return ids


def _titled_ends(lines: list[Feature]) -> list[tuple[str, ...]]:
    """Read the ends from names such as `Dakar - Thies`. `Dakar-Thies` counts if another line has one of the two."""
    titles = [
        re.sub(r" ?\([^()]*\)$", "", (line.fields.get("name") or line.fields.get("id") or "")[:200]) for line in lines
    ]
    halves = [[half.strip() for half in (_BETWEEN.split(t) if _BETWEEN.search(t) else t.split("-"))] for t in titles]
    uses = Counter(half for found in set(map(tuple, halves)) for half in found)
    return [
        (found[0], found[-1])
        if len(found) > 1
        and all(re.search(r"[^\W\d]", half) for half in found)
        and (_BETWEEN.search(title) or (len(found) == 2 and any(uses[half] > 1 for half in found)))
        else ()
        for title, found in zip(titles, halves, strict=True)
    ]


def made_names(
    sites: list[Feature], ids: list[str], lines: list[Feature], pieces: list[list[Piece]], drawing: Drawing
) -> dict[int, str]:
    """Return the names of the made nodes that the lines name, and warn where a line is not drawn as it says.

    The pieces of a line that is drawn from its stated target to its source are turned round.
    """
    votes: dict[int, Counter[str]] = defaultdict(Counter)
    for node, site in enumerate(sites):
        votes[node].update(dict.fromkeys({_key(ids[node]), _key(site.fields.get("name") or ids[node])}, _OWN))
    known = {key for keys in votes.values() for key in keys}
    claims = []
    for line, titled, own in zip(lines, _titled_ends(lines), pieces, strict=True):
        degrees = Counter(node for piece in own for node in (piece.source, piece.target))
        tips = [node for node, degree in degrees.items() if degree % 2]
        if len(tips) == len(names := line.stated_ends or titled) == 2:
            claims.append((line, own, tips, names))
            for tip in tips:
                votes[tip].update(map(_key, names))
    # Lines are drawn in either direction, so each is turned to agree with the others at its ends.
    said: dict[int, list[tuple[Feature, str]]] = defaultdict(list)
    for line, own, (u, v), names in claims:
        a, b = map(_key, names)
        turned = votes[u][b] + votes[v][a] > votes[u][a] + votes[v][b]
        if turned and line.stated_ends:
            own[:] = [piece.reversed() for piece in reversed(own)]
        for node, name in zip((v, u) if turned else (u, v), names, strict=True):
            if not is_placeholder(name):
                said[node].append((line, name))
    chosen = {}
    for node, mentions in said.items():
        if node >= len(sites):
            counts = Counter(_key(name) for _, name in mentions)
            chosen[node] = min((name for _, name in mentions), key=lambda name: (-counts[_key(name)], name))
        for line, name in mentions:
            is_site = _key(name) in known
            agrees = (
                _key(name) == _key(chosen[node]) and not is_site if node in chosen else votes[node][_key(name)] >= _OWN
            )
            if not agrees and (line.stated_ends or is_site):
                at = "no site" if node in chosen and is_site else chosen.get(node) or sites[node].label
                sentence = "These lines are not drawn to the ends that they state, and were joined as drawn"
                drawing.note(sentence, f"{line.label}: {at[:60]}, not {name[:60]}")
    return chosen


def made_ids(
    names: dict[int, str], positions: dict[int, Position], sites: list[Feature], taken: list[str], drawing: Drawing
) -> dict[int, str]:
    """Return the id of each made node: its name, or its position too where that name is not its alone."""
    uses = Counter(_key(name) for name in (*names.values(), *taken, *(s.fields.get("name") or "" for s in sites)))
    ids = {}
    for node, position in positions.items():
        name = names.get(node)
        if name and uses[_key(name)] == 1 and len(name) <= drawing.draft.limits.id_length:
            ids[node] = name
        else:
            ids[node] = located(name or "junction", position)
            if name:
                drawing.note(
                    "These sites have the name of another, but lie apart from it and were not joined", ids[node]
                )
    return ids
