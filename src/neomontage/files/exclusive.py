"""An output that only one call writes, and that leaves nothing behind unless it is whole."""

import errno
import fcntl
import os
import shutil
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from neomontage.errors import InputError

_WAIT = 0.3  # In s, for the clearing up after a call that was killed.


def _locked(path: Path, out: Path) -> IO[str]:
    deadline = time.monotonic() + _WAIT
    while time.monotonic() < deadline:
        file = path.open("a")
        with suppress(BlockingIOError, FileNotFoundError):
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                    raise  # Any other file system has locks.
            if os.path.samestat(
                os.fstat(file.fileno()), path.stat()
            ):  # Its last holder removes it.
                return file
        file.close()
        time.sleep(_WAIT / 10)
    raise InputError(
        f"{out} is being written by another call. Wait for that, or give another name."
    )


@contextmanager
def staging_folder(out: Path) -> Iterator[Path]:
    """A hidden, empty folder beside `out`, from which the caller moves what it has finished."""
    folder, lock = (out.absolute().with_name(f".{word}.{out.name}") for word in ("partial", "lock"))
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        # The shell clears up once its input closes, and so even if this process is killed.
        with (
            _locked(lock, out) as held,
            subprocess.Popen(
                ["/bin/sh", "-c", 'read line; /bin/rm -rf -- "$0" "$1"', folder, lock],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                pass_fds=[held.fileno()],
                start_new_session=True,
            ),
        ):
            shutil.rmtree(folder, ignore_errors=True)
            folder.unlink(missing_ok=True)
            folder.mkdir()
            yield folder
    except OSError as error:
        raise InputError(
            f"{out} could not be written: {os.strerror(error.errno) if error.errno else error}. "
            "Free some space or fix the folder's permissions, then run the same command again."
        ) from error
