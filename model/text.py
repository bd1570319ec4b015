"""Users' text files: their encoding, and the line on which a key of a case stands."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import replace

from .errors import Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TOKEN = re.compile(
    r'''#[^\n]*|"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|[\[\]{},=.\n]|[^\s\[\]{},=.#"']+''',
    re.S,
)


def decode(raw: bytes) -> str:
    """By its byte-order mark or else as UTF-16, UTF-8 or Windows-1252, with plain line ends and spaces."""
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise
        text = raw.decode("cp1252")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\u00a0", " ")


def with_lines(problems: Sequence[Problem], toml: str) -> list[Problem]:
    """In the order of the file, each with the line of its key or, if that is missing, of the table that lacks it."""
    lines, found = _key_lines(toml), []
    for problem in problems:
        key = problem.key.replace('"', "")
        starts = (key[: cut.start()] for cut in reversed(list(re.finditer(r"[.\[]|$", key))))
        found.append(replace(problem, line=next((lines[start] for start in starts if start in lines), None)))
    return sorted(found, key=lambda problem: problem.line or 0)


def _key_lines(toml: str) -> dict[str, int]:
    """Of valid TOML, for which tomllib keeps no positions. Keys are written as "parts.shaft.loads[0].at"."""
    lines: dict[str, int] = {}
    counts: dict[str, int] = {}
    # The open inline tables and lists: each one's key, and for a list the index of its entry.
    nest: list[tuple[str, int | None]] = []
    line, table, words, value, is_header = 1, "", [], None, 0

    def extended(key: str, names: list[str]) -> str:
        for name in names:
            key += f"[{counts[key]}].{name}" if key in counts else f".{name}"
            lines.setdefault(key[1:], line)
        return key

    for token in (match[0] for match in _TOKEN.finditer(toml)):
        if token == "\n" and not nest:
            words, value, is_header = [], None, 0
        elif token[0] in "#.\n":
            pass
        elif token == "[" and value is None and not nest:
            is_header += 1
        elif token == "]" and is_header:
            if words:
                table, words = extended("", words), []
                counts |= {table: counts.get(table, -1) + 1} if is_header > 1 else {}
                lines.setdefault(f"{table[1:]}[{counts.get(table, 0)}]", line)
        elif token == "=":
            value, words = extended(nest[-1][0] if nest else table, words), []
        elif token in "]}":
            value = nest.pop()[0] if nest else value
        elif token == "," and nest:
            key, index = nest[-1]
            nest[-1], value = ((key, None), None) if index is None else ((key, index + 1), f"{key}[{index + 1}]")
        elif value is None:
            words.append(token.strip("\"'"))
        else:
            lines.setdefault(value[1:], line)
            if token in "[{":
                nest.append((value, 0 if token == "[" else None))
                value = f"{value}[0]" if token == "[" else None
        line += token.count("\n")
    return lines
