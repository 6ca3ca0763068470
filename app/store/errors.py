"""Why the store could not do as asked."""


class NotFoundError(LookupError):
    """There is no such thing. `pointer` is where a request's body named it, if it did."""

    def __init__(self, detail: str, id: str, pointer: str | None = None) -> None:
        super().__init__(detail)
        self.id = id
        self.pointer = pointer


class ConflictError(Exception):
    """The thing exists, but its state rules the change out."""


class PreconditionError(Exception):
    """The thing is not in the state that the change was based on."""


class SetupError(Exception):
    """The service cannot start. The message tells the operator what to change."""


def no_such(kind: str, id: str, pointer: str | None = None) -> NotFoundError:
    return NotFoundError(f"there is no {kind} {id!r}", id, pointer)
