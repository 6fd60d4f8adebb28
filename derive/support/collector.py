"""Spares large derivations the garbage collector."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Derivations have no cycles, and scanning them for some would take as long as making them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def leave_to_collector(garbage: object) -> None:
    """Puts off freeing it. A process that ends before the collector runs never pays for that."""
    cycle = [garbage]
    cycle.append(cycle)
