# SPDX-License-Identifier: GPL-3.0-or-later
"""An output that appears under its name whole, or not at all."""

import errno
import os
import shutil
import sys
import tempfile
from typing import Any, BinaryIO

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class OutputFile:
    """Standard output for no path or "-". A regular file is a draft until `keep` is called."""

    def __init__(self, path: str | None) -> None:
        if path == "":
            raise ValueError("the output's name is empty")
        self._path = None if path in (None, "-") else os.fspath(path or "")
        self._folder: Any = None
        self.file: BinaryIO
        if self._path is None:
            self.file = sys.stdout.buffer
        elif os.path.exists(self._path) and not os.path.isfile(self._path):
            self.file = open(self._path, "wb")
        else:
            try:
                self._folder = tempfile.TemporaryDirectory(
                    prefix=".codelink-", dir=os.path.dirname(os.path.realpath(self._path)))
            except OSError as error:
                raise OSError(error.errno, error.strerror, self._path) from None
            self.file = open(os.path.join(self._folder.name, "output"), "wb")

    def __enter__(self) -> "OutputFile":
        return self

    def __exit__(self, _kind: Any, failure: BaseException | None, _trace: Any) -> None:
        try:
            if self._path:
                self.file.close()
        except OSError as error:
            raise OSError(error.errno, error.strerror, self._path) from None
        else:
            if isinstance(failure, OSError) and failure.errno in _NO_ROOM:
                failure.filename = failure.filename or self._path
        finally:
            if self._folder:
                self._folder.cleanup()

    def keep(self, suffix: str = "") -> str | None:
        """Returns the name that a draft was given."""
        self.file.flush()
        if not self._path or not self._folder:
            return None
        os.fsync(self.file.fileno())  # or a power cut could leave the name with nothing in it
        target = os.path.realpath(self._path) + suffix
        if os.path.exists(target):
            shutil.copymode(target, self.file.name)
        os.replace(self.file.name, target)
        return self._path + suffix
