"""The condition on which a client wants a change, for whoever holds the lock to check."""

import hashlib
from typing import NamedTuple

from app.store.errors import PreconditionError

ANY = "*"


class Preconditions(NamedTuple):
    """The entity tags of `If-Match` and `If-None-Match`, without quotes."""

    match: frozenset[str] = frozenset({ANY})
    none_match: frozenset[str] = frozenset()

    def check(self, state: str, *tags: str) -> None:
        """Raise unless they hold for something that exists and goes by any of `tags`. `state` says how it stands."""
        if self.match.isdisjoint((ANY, *tags)):
            raise PreconditionError(f"{state}: read it and try again")
        if not self.none_match.isdisjoint((ANY, *tags)):
            raise PreconditionError(f"{state}, which If-None-Match rules out")

    def check_tag(self, what: str, tag: str, *others: str) -> None:
        self.check(f'the ETag of {what} is "{tag}"', tag, *others)


UNCONDITIONAL = Preconditions()


def tag_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]
