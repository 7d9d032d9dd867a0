"""The headers of BrainVision, Persyst and EEGLAB. Light to import, and never raising."""

import os
import struct
import zlib
from contextlib import suppress
from pathlib import Path

_MAX_BYTES = 20_000_000
_MAT_HEADER_BYTES = 128

Sections = dict[str, list[bytes]]


def read_sections(path: Path) -> Sections:
    """The lines under each [section], by its name in lower case. Their code page is unknown."""
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES).removeprefix(b"\xef\xbb\xbf")
    except OSError:
        return {}  # The job that reads it will say why.
    sections: Sections = {}
    lines: list[bytes] = []
    for line in map(bytes.strip, content.splitlines()):
        if line.startswith(b"[") and line.endswith(b"]"):
            lines = sections.setdefault(line[1:-1].decode("latin-1").lower(), [])
        elif line and not line.startswith(b";"):
            lines.append(line)
    return sections


def decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


def entries(sections: Sections, section: str) -> dict[str, str]:
    """The `key=value` lines of a section, with the keys in lower case."""
    parts = (decoded(line).partition("=") for line in sections.get(section, []))
    return {key.strip().lower(): value.strip() for key, sign, value in parts if sign}


def named_data_files(path: Path) -> list[str]:
    """The .fdt files beside an EEGLAB .set whose names stand in it, found without SciPy."""
    others = sorted(
        file.name for file in path.parent.glob("*.[fF][dD][tT]") if file.stem != path.stem
    )
    parts, at = [], _MAT_HEADER_BYTES
    with suppress(OSError, zlib.error):
        if others:
            with path.open("rb") as file:
                parts.append(content := file.read(_MAX_BYTES))
            while len(tag := content[at : at + 8]) == 8 and struct.unpack("<I", tag[:4])[0] in (
                14,
                15,
            ):
                kind, size = struct.unpack("<II", tag)
                if kind == 15:  # A variable that is compressed.
                    packed = content[at + 8 : at + 8 + size]
                    parts.append(zlib.decompressobj().decompress(packed, _MAX_BYTES))
                at += 8 + size
    # Text is stored in one byte or in two for each letter.
    text = b"\n".join(part.replace(b"\0", b"") for part in parts)
    return [name for name in others if os.fsencode(name) in text] if b".fdt" in text.lower() else []
