"""Turns GNPy's one-way elements into sites and fibers.

A `Roadm` is a site: its `uid` is the id, and `metadata.location` gives the name (`city`) and the coordinates. So is a
`Transceiver` at which a span ends. Coordinates are left out if they are not degrees, and so is 0, 0 where several sites
have it.

A chain of `Fiber`, `RamanFiber`, `Edfa`, `Multiband_amplifier` and `Fused` between two sites is one fiber, together
with the chain back, and one-way without that. Its length is the sum of `params.length` in the longer direction.
Parallel chains are paired by their uids, or else by length. A chain that breaks off is dropped, and one that branches
outside a ROADM is refused.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator
from itertools import zip_longest
from typing import Literal, NamedTuple

from app.formats.draft import Draft, refusal
from app.formats.gnpy import names
from app.model.base import MAX_ID_LENGTH
from app.model.faults import listing

Kind = Literal["roadm", "transceiver", "span", "in-line"]


class Element(NamedTuple):
    """A ROADM, a transceiver, a span of fiber, or an amplifier or splice."""

    place: str
    uid: str
    kind: Kind
    km: float = 0
    city: str | None = None
    lat: float | None = None
    lon: float | None = None


class _Chain(NamedTuple):
    """All that lies between two ROADMs or transceivers, in one direction."""

    source: str
    target: str
    spans: list[Element]

    @property
    def km(self) -> float:
        return round(sum(span.km for span in self.spans), 6)

    @property
    def uids(self) -> list[str]:
        """The spans as GNPy will know them. The shortest is first, as the least likely to be cut up."""
        spans = sorted(self.spans, key=lambda span: (span.km, span.uid))
        return [names.designed_uid(span.uid, span.km) for span in spans]


_Pair = tuple[_Chain, _Chain | None]


def fill(draft: Draft, elements: dict[str, Element], connections: Iterable[tuple[str, str]]) -> None:
    """Add the network to the draft. Every connection is between two of the elements."""
    chains = _chains(draft, elements, connections)
    lit = {end for chain in chains if chain.spans for end in (chain.source, chain.target)}
    sites = {uid: element for uid, element in elements.items() if element.kind == "roadm" or uid in lit}
    _add_sites(draft, list(sites.values()))
    _note_transceivers(draft, elements, sites, chains)
    _add_fibers(draft, elements, [chain for chain in chains if chain.source in sites and chain.target in sites])


def warn_of(draft: Draft, sentence: str, names: list[str]) -> None:
    """Warn with the names in place of `{}`, if there are any."""
    if names:
        draft.warn(sentence.format(listing(names)))


def _chains(draft: Draft, elements: dict[str, Element], connections: Iterable[tuple[str, str]]) -> list[_Chain]:
    line = {uid for uid, element in elements.items() if element.kind in ("span", "in-line")}
    after: dict[str, str] = {}
    before: dict[str, str] = {}
    starts = []
    for tail, head in dict.fromkeys(connections):
        for uid, other, seen, verb in ((tail, head, after, "leads to"), (head, tail, before, "is fed by")):
            if uid in line and seen.setdefault(uid, other) != other:
                both = f"both {seen[uid]!r} and {other!r}"
                raise refusal(f"{elements[uid].place}: {uid!r} {verb} {both}, but only a ROADM can branch", uid)
        if tail not in line:
            starts.append((tail, head))
    chains = []
    used: set[str] = set()
    for source, uid in starts:
        # A line element has one way in, so no walk meets another, or itself.
        passed = []
        while uid in line and uid in after:
            passed.append(uid)
            uid = after[uid]
        if uid not in line:
            used.update(passed)
            chains.append(_Chain(source, uid, [elements[step] for step in passed if elements[step].kind == "span"]))
    warn_of(draft, "Dropped the elements {}, which are on no unbroken chain between two sites.", sorted(line - used))
    return chains


def _add_sites(draft: Draft, sites: list[Element]) -> None:
    points = {site.uid: (site.lat, site.lon) for site in sites if site.lat is not None and site.lon is not None}
    origin = [uid for uid, point in points.items() if point == (0, 0)]
    if any(abs(lat) > 90 or abs(lon) > 180 for lat, lon in points.values()):
        draft.warn("The coordinates are not degrees, and are left out.")
        points = {}
    else:
        if len(origin) > 1:
            points = {uid: point for uid, point in points.items() if point != (0, 0)}
        else:
            warn_of(draft, "The site {} is at 0, 0, which is also what GNPy writes for no position.", origin)
        warn_of(draft, "The sites {} have no coordinates.", [site.uid for site in sites if site.uid not in points])
    for site in sites:
        lat, lon = points.get(site.uid, (None, None))
        draft.node(site.place, site.uid, name=site.city, lat=lat, lon=lon)


def _note_transceivers(
    draft: Draft, elements: dict[str, Element], sites: dict[str, Element], chains: list[_Chain]
) -> None:
    ends = [uid for uid, site in sites.items() if site.kind == "transceiver"]
    warn_of(draft, "The transceivers {} end a fiber, and so count as sites.", ends)
    if others := sum(element.kind == "transceiver" for element in elements.values()) - len(ends):
        draft.warn(f"Left out {others} transceiver(s): each ROADM stands for its site.")
    joined = {(chain.source, chain.target) for chain in chains}
    warn_of(
        draft,
        "The sites {} have no transceiver with the usual uid, as 'trx X' for 'roadm X'."
        " To export a GNPy service request that ends there, give ?trx_uid=.",
        [uid for uid in sites if (names.transceiver_uid(uid), uid) not in joined],
    )


def _add_fibers(draft: Draft, elements: dict[str, Element], chains: list[_Chain]) -> None:
    groups: dict[tuple[str, str], list[_Chain]] = defaultdict(list)
    for chain in chains:
        groups[min(chain.source, chain.target), max(chain.source, chain.target)].append(chain)
    one_way, uneven, bare, guessed = [], [], [], []
    count = spans = 0
    for (source, _), group in sorted(groups.items()):
        for (out, back), sure in _pairs(source, group):
            km = max(out.km, (back or out).km)
            place = (out.spans[0] if out.spans else elements[out.source]).place
            id = draft.fiber(place, out.source, out.target, _id(out, back), length_km=km, one_way=not back or None)
            if id is None:
                continue
            count, spans = count + 1, spans + len(out.spans) + (len(back.spans) if back else 0)
            one_way += [id] * (back is None)
            uneven += [id] * (back is not None and back.km != out.km)
            bare += [id] * (not out.spans)
            guessed += [id] * (not sure)
    if count:
        draft.warn(
            f"Merged {spans} one-way span(s), with their amplifiers and splices, into {count} fiber(s) between sites."
            " Optical settings are left out, and GNPy has no SRLGs."
        )
    warn_of(draft, "The fibers {} have no chain back, and are one-way.", one_way)
    warn_of(draft, "The two directions of the fibers {} differ in length; the longer counts.", uneven)
    warn_of(draft, "The fibers {} have no span, and so a length of 0.", bare)
    warn_of(
        draft, "The directions of the parallel fibers {} were paired by length, since their uids do not tell.", guessed
    )


def _pairs(source: str, group: list[_Chain]) -> Iterator[tuple[_Pair, bool]]:
    """Pair the chains between two sites. Each pair comes with whether it is more than a guess."""
    group = sorted(group, key=lambda chain: (chain.km, chain.uids))
    outs = [chain for chain in group if chain.source == source]
    backs = [chain for chain in group if chain.source != source]
    named, outs, backs = _matched(
        outs,
        backs,
        lambda chain: [names.mirrored(span.uid) for span in chain.spans],
        lambda chain: [span.uid for span in chain.spans],
    )
    yield from ((pair, True) for pair in named)
    sure = not outs or not backs or len(outs) == len(backs) == 1
    equal, outs, backs = _matched(outs, backs, lambda chain: [chain.km], lambda chain: [chain.km])
    yield from ((pair, sure) for pair in equal)
    for out, back in zip_longest(outs, backs):
        yield ((out, back), sure) if out else ((back, None), sure)


_Keys = Callable[[_Chain], Iterable[Hashable]]


def _matched(
    outs: list[_Chain], backs: list[_Chain], wants: _Keys, has: _Keys
) -> tuple[list[_Pair], list[_Chain], list[_Chain]]:
    """Return the pairs that share a key, and the chains left in each direction."""
    free = dict(enumerate(backs))
    holders: dict[Hashable, deque[int]] = defaultdict(deque)
    for number, back in free.items():
        for key in has(back):
            holders[key].append(number)
    pairs: list[_Pair] = []
    left = []
    for out in outs:
        offers = (holders[key].popleft() for key in wants(out) for _ in range(len(holders[key])))
        if (found := next((number for number in offers if number in free), None)) is None:
            left.append(out)
        else:
            pairs.append((out, free.pop(found)))
    return pairs, left, list(free.values())


def _id(out: _Chain, back: _Chain | None) -> str | None:
    if not out.spans:
        return None
    forward, backward = out.uids[0], back.uids if back else []
    mirror = names.mirrored(forward)
    id = names.fiber_id(forward, mirror if mirror in backward else next(iter(backward), None))
    return id if len(id) <= MAX_ID_LENGTH else None
