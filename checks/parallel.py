"""Runs parts side by side, and keeps their solves within the memory at hand.

Threads are enough: meshing and drawing are other processes, and the solvers release the interpreter.
"""

import queue
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

_room = threading.Condition()
_reserved: list[float] = []


@contextmanager
def memory(wanted: float, budget: float) -> Iterator[None]:
    """Waits until the other solves leave room for this one. One solve alone never waits."""
    with _room:
        _room.wait_for(lambda: not _reserved or sum(_reserved) + wanted <= budget)
        _reserved.append(wanted)
    try:
        yield
    finally:
        with _room:
            _reserved.remove(wanted)
            _room.notify_all()


def run_all(
    work: Callable[[str], None], needs: Mapping[str, Sequence[str]], lanes: int, stop: Callable[[], None]
) -> None:
    """Does the work for each name once what it needs is done. After any exception, `stop` ends the rest."""
    waiting, running, done = dict(needs), {}, set()
    ended: queue.Queue[tuple[str, BaseException | None]] = queue.Queue()

    def attempt(name: str) -> None:
        try:
            work(name)
        except BaseException as error:
            ended.put((name, error))
        else:
            ended.put((name, None))

    try:
        while waiting or running:
            for name in [name for name, own in waiting.items() if done.issuperset(own)][: lanes - len(running)]:
                del waiting[name]
                running[name] = threading.Thread(target=attempt, args=(name,), daemon=True)
                running[name].start()
            name, error = ended.get()
            done.add(name)
            del running[name]
            if error:
                raise error
    except BaseException:
        stop()
        # A thread inside a long solve cannot be stopped. It ends at its next step, and writes nothing more.
        for thread in running.values():
            thread.join(2)
        raise
