"""Results by their receipt, in folders that are made once and checked before each use."""

import os
import re
import secrets
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from platformdirs import user_cache_dir

from neomontage.errors import InputError
from neomontage.memory.digest import known, load_known, save_known
from neomontage.memory.receipt import RECEIPT, Receipt, is_current, seal

T = TypeVar("T")
LIMIT_GB = 6  # About twice the heads of all ages.
_IN_USE_SECONDS = 3600  # What was used since then may be another call's, and is never removed.
_DELETING_SECONDS = 1
_ENTRY = re.compile(r"[a-z]+-[0-9a-f]{16}(\.\w+)?")  # With an ending, it is being made.


class StoreError(InputError):
    """The store is at fault, and none of the user's files."""


class Recent(Generic[T]):
    """The last few results, in this process's memory, by a digest of what they are made from."""

    def __init__(self, most: int) -> None:
        self._most = most
        self._results: dict[str, T] = {}

    def get(self, key: str, compute: Callable[[], T]) -> T:
        result = self._results.pop(key) if key in self._results else compute()
        self._results[key] = result
        for oldest in list(self._results)[: -self._most]:
            self._results.pop(oldest, None)
        return result


@dataclass(frozen=True)
class Store:
    """Calls can share one without locks: an entry appears whole, and the first to finish wins."""

    root: Path
    others: Sequence[Path] = ()  # The roots of stores that are only read.

    def find(self, kind: str, receipt: Receipt) -> Path | None:
        """The folder of a result, if it is there and whole."""
        name = f"{kind}-{receipt.key}"
        for folder in (root / "entries" / name for root in (self.root, *self.others)):
            if is_current(folder, receipt):
                with suppress(OSError):
                    os.utime(folder)  # For `trim`.
                return folder
        return None

    def entry(
        self, kind: str, receipt: Receipt, make: Callable[[Path], object], private: bool = False
    ) -> Path:
        """The folder of a result, which `make` fills unless it is there. Only its owner may read a
        `private` one."""
        if folder := self.find(kind, receipt):
            return folder
        folder = self.root / "entries" / f"{kind}-{receipt.key}"
        with self._staged(folder, private) as new:
            make(new)
            seal(new, receipt)
            if not is_current(folder, receipt):
                shutil.rmtree(folder, ignore_errors=True)
                try:
                    new.rename(folder)
                except OSError:
                    if not is_current(folder, receipt):
                        raise
        return folder

    def despite_deletion(self, function: Callable[[], T]) -> T:
        """For a function that uses the store, which the user may delete just then."""
        try:
            return function()
        except (InputError, OSError) as error:
            if str(self.root) not in str(error):
                raise
        time.sleep(_DELETING_SECONDS)
        return function()

    @contextmanager
    def _staged(self, folder: Path, private: bool) -> Iterator[Path]:
        new = folder.with_suffix(f".{secrets.token_hex(8)}")
        try:
            new.mkdir(0o700 if private else 0o777, parents=True)
            yield new
        except (OSError, InputError) as error:
            cause = error if isinstance(error, OSError) else error.__cause__
            if not isinstance(cause, OSError) or isinstance(error, StoreError):
                raise
            if isinstance(error, InputError) and str(self.root) not in str(error):
                raise
            raise StoreError(
                f"The cache in {self.root} cannot be used: {cause.strerror or cause}. Free some "
                "space, or set NEOMONTAGE_CACHE to a folder that you can write to."
            ) from error
        finally:
            shutil.rmtree(new, ignore_errors=True)

    def trim(self, limit_gb: float = LIMIT_GB, in_use_seconds: float = _IN_USE_SECONDS) -> None:
        """Remove what killed calls left; then the entries that were unused the longest, until the
        rest fit the limit."""
        entries = []
        for folder in (self.root / "entries").glob("*"):
            if _ENTRY.fullmatch(folder.name):
                with suppress(OSError):
                    size = sum(path.stat().st_size for path in folder.rglob("*"))
                    entries.append((folder.stat().st_mtime, size, folder))
        total = sum(size for _, size, _ in entries)
        for used, size, folder in sorted(entries):
            is_spare = total > limit_gb * 1e9 or not os.path.exists(folder / RECEIPT)
            if is_spare and time.time() - used > in_use_seconds:
                shutil.rmtree(folder, ignore_errors=True)
                total -= size


@contextmanager
def user_cache() -> Iterator[Store]:
    """The store that all of a user's calls share. It also keeps large files' hashes."""
    given = os.environ.get("NEOMONTAGE_CACHE") or user_cache_dir("neomontage", appauthor=False)
    store = Store(Path(given).expanduser().absolute())
    hashes = store.root / f"known_hashes_{os.getuid()}.json"
    load_known(hashes)
    before = dict(known)
    try:
        yield store
    finally:
        if known != before or not hashes.exists():
            save_known(hashes)
    # Going through all entries takes longer than a short call, so it is done once an hour.
    with suppress(OSError):
        trimmed = store.root / "trimmed"
        if not trimmed.exists() or time.time() - trimmed.stat().st_mtime > _IN_USE_SECONDS:
            store.trim()
            trimmed.touch()
