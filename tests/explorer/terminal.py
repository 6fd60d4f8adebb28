"""A command on a pseudo-terminal of its own."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import termios
import time

_SETTINGS = ("NO_COLOR", "COLORFGBG", "COLUMNS", "LINES", "VISUAL", "EDITOR")


class Terminal:
    def __init__(self, command, stdin=None, cwd=None, **settings):
        self._ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 80, 0, 0))
        kept = {name: value for name, value in os.environ.items() if name not in _SETTINGS}
        self.process = subprocess.Popen(
            [str(word) for word in command],
            stdin=stdin or theirs,
            stdout=theirs,
            stderr=theirs,
            cwd=cwd,
            env=kept | {"TERM": "xterm-256color", "PYTHONUTF8": "1"} | settings,
            start_new_session=True,
        )
        os.close(theirs)
        self.output = b""
        self._seen = 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._ours)

    def type(self, keys):
        os.write(self._ours, keys.encode() if isinstance(keys, str) else keys)

    def expect(self, *texts, patience=60):
        """Reads until all the texts have come, since the last call."""
        deadline = time.monotonic() + patience
        while not all(text.encode() in self.output[self._seen :] for text in texts):
            assert self._read(deadline), f"no {texts} in {self.output[-2000:]!r}"
        self._seen = len(self.output)

    def status(self, patience=60):
        deadline = time.monotonic() + patience
        while self._read(deadline):
            pass
        return self.process.wait(patience)

    def _read(self, deadline):
        if not select.select([self._ours], [], [], max(0, deadline - time.monotonic()))[0]:
            return False
        try:
            data = os.read(self._ours, 65536)
        except OSError:  # how Linux says that the other end is closed
            return False
        self.output += data
        return bool(data)
