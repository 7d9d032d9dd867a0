"""What a result was made from. Nothing else decides what is up to date."""

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from neomontage.files.atomic import atomic_path
from neomontage.memory.code import made_by
from neomontage.memory.digest import content_hash, fingerprint

RECEIPT = "receipt.json"  # Its name in a folder of outputs.


@dataclass(frozen=True)
class Receipt:
    inputs: dict[str, str]  # Each file with its hash.
    settings: str  # A digest, like the next.
    code: str
    libraries: dict[str, str]  # Each with its version.
    outputs: dict[str, str] = field(default_factory=dict)  # Each file with its hash.
    notes: dict[str, Any] = field(default_factory=dict)  # Whatever JSON can hold.

    @classmethod
    def of(
        cls, code: Iterable[str | Path], settings: object, inputs: Iterable[str | Path] = ()
    ) -> "Receipt":
        """For a result yet to be made. `code` names the modules or scripts that make it."""
        hashes = {str(path): content_hash(path) for path in inputs}
        return cls(hashes, fingerprint(settings), *made_by(*code))

    @cached_property
    def key(self) -> str:
        """The same for the same result, wherever its inputs lie."""
        return fingerprint([*self.inputs.values()], self.settings, self.code, self.libraries)

    def with_inputs(self, files: Iterable[str | Path]) -> "Receipt":
        return replace(self, inputs=self.inputs | {str(file): content_hash(file) for file in files})

    def with_outputs(
        self,
        files: Iterable[str | Path],
        folder: Path = Path(),
        notes: Mapping[str, Any] | None = None,
    ) -> "Receipt":
        """Once they are written. `files` are named from `folder`."""
        hashes = {Path(file).as_posix(): content_hash(folder / file) for file in files}
        return replace(self, outputs=hashes, notes=dict(notes or {}))

    def altered_outputs(self, folder: Path = Path()) -> list[str]:
        """Those that have changed or gone since they were written."""
        hashes = self.outputs.items()
        return [file for file, then in hashes if not then or content_hash(folder / file) != then]

    def why_outdated(self, wanted: "Receipt", folder: Path = Path()) -> str:
        """Empty if its outputs are what `wanted` would give."""
        if self.settings != wanted.settings:
            return "A setting has changed."
        if self.code != wanted.code:
            return "The code has changed."
        if self.libraries != wanted.libraries:
            return "A numerical library has changed."
        if self.key != wanted.key:
            return "An input has changed."
        altered = self.altered_outputs(folder)
        return f"{altered[0]} has changed or gone." if altered else ""

    def write(self, path: Path) -> None:
        with atomic_path(path) as partial:
            # Escaped to ASCII, since a file's name may be in any encoding.
            partial.write_text(json.dumps(asdict(self), indent=1), "ascii")


def read_receipt(path: Path) -> Receipt | None:
    """One that is absent or damaged vouches for nothing."""
    with suppress(OSError, ValueError, TypeError):
        receipt = Receipt(**json.loads(path.read_bytes()))
        if all(isinstance(part, dict) for part in (receipt.inputs, receipt.outputs, receipt.notes)):
            return receipt
    return None


def is_current(folder: Path, wanted: Receipt) -> bool:
    """Whether a folder holds what `wanted` would give."""
    receipt = read_receipt(folder / RECEIPT)
    return receipt is not None and not receipt.why_outdated(wanted, folder)


def seal(folder: Path, receipt: Receipt, notes: Mapping[str, Any] | None = None) -> None:
    """Vouch for all the files of a folder."""
    files = [Path(parent, name) for parent, _, names in os.walk(folder) for name in names]
    outputs = sorted(file.relative_to(folder) for file in files if file != folder / RECEIPT)
    receipt.with_outputs(outputs, folder, notes).write(folder / RECEIPT)
