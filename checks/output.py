"""The output folder. A run is staged, moved in as whole files, and replaces only files that mechproof wrote."""

import json
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from fnmatch import fnmatch
from itertools import count
from pathlib import Path

from ..model.errors import ComputationError, InputError, Problem
from .cache import digest

RESULTS, REPORT = "results.json", "report.html"

_MANIFEST = ".mechproof-files.json"


@contextmanager
def staged(folder: Path, outdated: str = "") -> Iterator[Path]:
    """An empty folder to write into. Its files move to `folder` only if the block ends well.

    Earlier files go if their subfolder is written again, or their name matches the pattern `outdated`.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        staging = tempfile.TemporaryDirectory(prefix=".mechproof-", dir=folder, ignore_cleanup_errors=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(str(folder), [Problem("", f"the output folder cannot be made or written: {cause}.")]) from None
    with staging as name:
        _refuse_foreign(folder, {RESULTS, REPORT})
        try:
            yield Path(name)
            _move_in(Path(name), folder, outdated)
        except OSError as error:
            raise ComputationError(f"{folder}: the results could not be written: {error.strerror or error}") from error


def files_in(folder: Path, root: Path) -> list[str]:
    """The files below a folder, relative to `root`."""
    return sorted(path.relative_to(root).as_posix() for path in folder.rglob("*") if path.is_file())


def _move_in(staging: Path, folder: Path, outdated: str) -> None:
    new = {name: [digest((staging / name).read_bytes())] for name in files_in(staging, staging)}
    earlier = _written_before(folder)
    _refuse_foreign(folder, set(new))
    # A part's old files would pass for its new ones, but other parts' files are not this run's to remove.
    redone = {path.name for path in staging.iterdir()}
    gone = [name for name in earlier if Path(name).parts[0] in redone or ("/" not in name and fnmatch(name, outdated))]
    for name in gone:
        if earlier[name] and (folder / name).is_file() and digest((folder / name).read_bytes()) not in earlier[name]:
            _set_aside(folder / name)
    _record(staging, folder, earlier | {name: earlier.get(name, []) + own for name, own in new.items()})
    for name in sorted(new, key=lambda name: name == RESULTS):
        (folder / name).parent.mkdir(exist_ok=True)
        os.replace(staging / name, folder / name)
    for name in set(gone) - set(new):
        (folder / name).unlink(missing_ok=True)
    _record(staging, folder, {name: own for name, own in earlier.items() if name not in gone} | new)


def _set_aside(path: Path) -> None:
    """Keeps a file that someone has changed since it was written."""
    others = (path.with_stem(f"{path.stem}.edited-{number}") for number in count(1))
    path.rename(next(other for other in others if not os.path.lexists(other)))


def _refuse_foreign(folder: Path, names: set[str]) -> None:
    if foreign := sorted(name for name in names - set(_written_before(folder)) if os.path.lexists(folder / name)):
        cause = (
            "mechproof did not write this file and will not replace it. Move it, or choose another folder with --out."
        )
        raise InputError(str(folder), [Problem(name, cause) for name in foreign])


def _written_before(folder: Path) -> dict[str, list[str]]:
    """The digests that each file may have: two while a run moves in, and none if the manifest lists only names."""
    with suppress(OSError, ValueError, TypeError):
        stored = json.loads((folder / _MANIFEST).read_text(encoding="utf-8"))
        inside = (
            name for name in stored if Path(name).parts and ".." not in Path(name).parts and not Path(name).anchor
        )
        return {name: list(stored[name]) if isinstance(stored, dict) else [] for name in inside}
    return {}


def _record(staging: Path, folder: Path, digests: dict[str, list[str]]) -> None:
    (staging / _MANIFEST).write_text(json.dumps(digests, sort_keys=True), encoding="utf-8")
    os.replace(staging / _MANIFEST, folder / _MANIFEST)
