"""Turns the signals that stop a command into one `KeyboardInterrupt`, and keeps it from getting lost."""

import signal


def _on_stop(handler: "signal._HANDLER") -> None:
    signal.signal(signal.SIGINT, handler)
    signal.signal(signal.SIGTERM, handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # As under nohup.
        signal.signal(signal.SIGHUP, handler)


def ignore_stops() -> None:
    """A second Ctrl-C must not cut the cleaning up short."""
    _on_stop(signal.SIG_IGN)


def _interrupt(number: int, frame: object) -> None:
    ignore_stops()
    raise KeyboardInterrupt


def interrupt_on_stop() -> None:
    _on_stop(_interrupt)


def heed_lost_stop() -> None:
    """Call this after imports and before a long wait: a library that is being loaded can swallow the interrupt."""
    if signal.getsignal(signal.SIGTERM) == signal.SIG_IGN:
        raise KeyboardInterrupt
