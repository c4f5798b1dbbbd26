# SPDX-License-Identifier: GPL-3.0-or-later
"""A set of curves, and the file that holds it."""

import contextlib
import fcntl
import json
import os
from typing import Any, Iterator

from ..output_file import OutputFile
from . import tables
from .curve import Curve
from .document import MAX_BYTES, as_document, read_document


class Results:
    """Curves over one channel, simulated or measured."""

    def __init__(self) -> None:
        self.curves: list[Curve] = []
        self._path: str | None = None

    @classmethod
    def load(cls, path: str) -> "Results":
        results = cls()
        with open(path, "rb") as file:
            try:
                results.curves = read_document(file.read(MAX_BYTES + 1))
            except ValueError as error:
                raise ValueError(f"{path}: {error}") from None
        return results

    @classmethod
    @contextlib.contextmanager
    def kept_in(cls, path: str | None) -> Iterator["Results"]:
        """What the file holds already, if anything. `checkpoint` writes it back."""
        if path is None:
            yield cls()
            return
        if path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            raise ValueError(f"{path}: results need a regular file, to resume from")
        with _sole_use(path):
            results = cls.load(path) if os.path.exists(path) and os.path.getsize(path) else cls()
            results._path = path
            try:
                yield results
            finally:
                results.checkpoint()

    def checkpoint(self) -> None:
        if self._path and any(curve.counts for curve in self.curves):
            self.save(self._path)

    def add(self, curve: Curve) -> Curve:
        """Returns the curve to go on with: an earlier run of the same simulation, or this."""
        for earlier in self.curves:
            if earlier.setup.channel != curve.setup.channel:
                raise ValueError(f"the result file holds curves of the {earlier.setup.channel} "
                                 "channel; give another")
            if earlier.setup == curve.setup and earlier.medium is None is curve.medium:
                if earlier.fingerprint != curve.fingerprint:
                    raise ValueError(f"{curve.setup.code} has changed since the result file was "
                                     "written; give another")
                return earlier
        self.curves.append(curve)
        return curve

    def document(self) -> dict[str, Any]:
        return as_document(self.curves)

    @property
    def points(self) -> list[dict[str, Any]]:
        return list(self.document()["points"])

    def __str__(self) -> str:
        return tables.as_text(self.curves)

    def save(self, path: str) -> None:
        _write(path, json.dumps(self.document(), indent=1, allow_nan=False) + "\n")

    def save_csv(self, path: str) -> None:
        _write(path, tables.as_csv(self.curves))

    def plot(self, path: str) -> None:
        """To .png, .svg or .pdf, with the uncoded curve, the bounds and the Shannon limits."""
        from .chart import save_chart
        save_chart(self.curves, path)


def _write(path: str, text: str) -> None:
    with OutputFile(path) as output:
        output.file.write(text.encode(errors="backslashreplace"))
        output.keep()


@contextlib.contextmanager
def _sole_use(path: str) -> Iterator[None]:
    """Two runs on one file would each overwrite the other's counts."""
    folder, name = os.path.split(os.path.realpath(path))
    lock_path = os.path.join(folder, f".{name[:200]}.lock")
    try:
        lock = open(lock_path, "ab")
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise OSError(f"{path} is being written by another run") from None
        except OSError:
            pass  # some clusters' file systems have no locks
        try:
            yield
        finally:
            with contextlib.suppress(FileNotFoundError):
                os.unlink(lock_path)
