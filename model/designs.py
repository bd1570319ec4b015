"""The designs of a sweep: which keys of a case vary, over which values."""

import copy
import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any

from . import units
from .errors import InputError, Problem, suggestion
from .text import decode

MOST_DESIGNS = 20_000

Design = dict[str, Any]


def grid(varied: Mapping[str, str | Sequence[Any]]) -> list[Design]:
    """Every combination. Values are a list, or text as `--vary` takes it."""
    lists = {}
    for key, typed in varied.items():
        try:
            lists[key] = _values(typed) if isinstance(typed, str) else list(typed)
        except ValueError as error:
            raise InputError("--vary", [Problem(key, str(error))]) from None
    if not 0 < (count := math.prod(map(len, lists.values()))) <= MOST_DESIGNS:
        raise InputError(
            "--vary", [Problem("", f"the grid has {count:,} designs, and must have from 1 to {MOST_DESIGNS:,}.")]
        )
    return [dict(zip(lists, values, strict=True)) for values in product(*lists.values())]


def _values(typed: str) -> list[str]:
    """Of "1 mm, 2 mm", "1; 1,5; 2 mm", or "0.5 mm : 3 mm : 6" for six even steps."""
    if typed.count(":") == 2:
        first, last, count = typed.split(":")
        (low, own), (high, unit) = units.split(first), units.split(last)
        if (own and own != unit) or not count.strip().isdecimal() or not 2 <= int(count) <= MOST_DESIGNS:
            raise ValueError('a range is FIRST:LAST:COUNT, in one unit and with a whole count: "0.5mm:3mm:6".')
        return [f"{low + (high - low) * step / (int(count) - 1):.10g} {unit}".strip() for step in range(int(count))]
    items = [item.strip() for item in typed.split(";" if ";" in typed else ",") if item.strip()]
    if ";" not in typed and (re.search(r"\d,0\d", typed) or (", " in typed and re.search(r"\d,\d{3}\b", typed))):
        raise ValueError(f'a comma in "{typed}" lies inside a number. Part the values with semicolons.')
    bare = [bool(re.fullmatch(r"[+-]?[\d.,]+", item)) for item in items]
    if not items or not any(bare) or all(bare):
        return items
    if not all(bare[:-1]) or re.fullmatch(r"\s*[+-]?\d+,\d[^,;]*", typed):
        raise ValueError(
            f'a comma in "{typed}" could be a decimal one. Part the values with semicolons, or give each its unit.'
        )
    return [f"{item} {units.split(items[-1])[1]}" for item in items[:-1]] + items[-1:]


def listed(path: str | Path) -> list[Design]:
    """The rows of a CSV file under a row of keys. A key may be followed by its column's unit in brackets."""
    try:
        if not Path(path).is_file() or Path(path).stat().st_size > 20_000_000:
            raise ValueError("no such file, or one of over 20 MB.")
        lines = [
            line
            for line in decode(Path(path).read_bytes()).split("\n")
            if line.strip(" \t;,|") and not line.startswith("sep=")
        ]
        # Title rows may stand above the keys, which are the first row made of nothing but names, one of them dotted.
        start = next((index for index, line in enumerate(lines[:30]) if _is_keys(line)), 0)
        separator = next((mark for mark in "\t;|," if mark in "".join(lines[start : start + 1]).strip()), ";")
        headings, *rows = (
            csv.reader(io.StringIO("\n".join(lines[start:])), delimiter=separator, skipinitialspace=True)
            if lines
            else ([],)
        )
        columns = [
            re.fullmatch(r"(.*?)(?: *\((.*)\)| +\[(.*)\]|\[([^\d\]][^\]]*)\])?", heading.strip(), re.S)
            for heading in headings
        ]
        keys = {i: (own[1], own[2] or own[3] or own[4] or "") for i, own in enumerate(columns) if own and own[1]}
        if not keys or not 0 < len(rows) <= MOST_DESIGNS or len(dict(keys.values())) < len(keys):
            raise ValueError(f"it needs a row of different keys, and from 1 to {MOST_DESIGNS:,} rows of values.")
        for number, row in enumerate(rows, start=1):
            # A first column with no heading only numbers the rows.
            if any(cell.strip() for index, cell in enumerate(row) if index and index not in keys):
                raise ValueError(
                    f"design {number} has more values than keys, or one under no key. With decimal commas, part "
                    "them by semicolons."
                )
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(str(path), [Problem("", str(getattr(error, "strerror", None) or error))]) from None
    return [
        {
            key: f"{cell} {unit * _is_bare(cell)}".strip()
            for index, (key, unit) in keys.items()
            if index < len(row) and (cell := row[index].strip())
        }
        for row in rows
    ]


def _is_keys(line: str) -> bool:
    cells = [re.sub(r"[(\[][^\d].*", "", cell).strip('" ') for cell in re.split(r"[\t;,|]", line[:2000])]
    names = [re.fullmatch(r"[^\W\d][\w -]*((?:\[\d+\]|\.[\w -]+)*)", cell) for cell in cells if cell]
    return all(names) and any(name and name[1] for name in names)


def _is_bare(cell: str) -> bool:
    return bool(re.fullmatch(r"[\d\s.,/eE+−-]+", cell))


def applied(tables: dict[str, Any], design: Design) -> dict[str, Any]:
    """A copy of a case's tables with the design's values. ValueError names a key that leads nowhere."""
    changed, names = copy.deepcopy(tables), {}
    for key, value in design.items():
        *steps, last = _path(changed, key)
        if (first := names.setdefault((*steps, last), key)) != key:
            raise ValueError(f"{first} and {key} are the same key. Vary it once.")
        table: Any = changed
        for step in steps:
            table = table[step]
        is_text = isinstance(table.get(last) if isinstance(table, dict) else table[last], str)
        if isinstance(value, str) and not is_text:
            value = {"true": True, "false": False}.get(
                value.casefold(), int(value) if re.fullmatch(r"[+-]?\d{1,9}", value) else value
            )
        table[last] = value
    return changed


def _path(tables: dict[str, Any], key: str) -> list[str | int]:
    """Of "parts.shaft.features[0].radius". "parts." may be left out, and an entry of a list may go by its name."""
    words, path = re.findall(r"[^.\[\]]+", key.strip()), []
    found: Any = tables
    parts = tables.get("parts", {})
    if words and words[0] not in tables:
        words = ["parts", *(list(parts) if words[0] not in parts and len(parts) == 1 else ()), *words]
    for position, word in enumerate(words, start=1):
        lists: dict[tuple[Any, ...], Any] = (
            {(): found}
            if isinstance(found, list)
            else {(k,): v for k, v in found.items() if isinstance(v, list)}
            if isinstance(found, dict)
            else {}
        )
        options: dict[str, tuple[Any, ...]] = {
            str(entry["name"]): (*way, index)
            for way, own in lists.items()
            for index, entry in enumerate(own)
            if isinstance(entry, dict) and "name" in entry
        }
        options |= {
            str(step): (step,)
            for step in (range(len(found)) if isinstance(found, list) else found if isinstance(found, dict) else ())
        }
        word = word if word in options else next((own for own in options if own.casefold() == word.casefold()), word)
        if word not in options and position == len(words) and isinstance(found, dict):
            return [*path, word]
        if word not in options:
            raise ValueError(
                f'"{word}" in {key} is not in the case. {suggestion(word, options) if options else ""}'.strip()
            )
        for step in options[word]:
            path, found = [*path, step], found[step]
    if not path:
        raise ValueError("a key is empty.")
    return path
