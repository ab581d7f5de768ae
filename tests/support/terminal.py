"""Runs the program on a terminal, and reads the screen as a user would."""
import fcntl
import os
import pty
import re
import select
import struct
import termios
import time
from pathlib import Path

import pyte
from program import COMMAND

ROWS, COLUMNS = 200, 100


class Terminal:
    def __init__(self, *arguments, **environment):
        self.process, self.keyboard = pty.fork()
        if self.process == 0:
            fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", ROWS, COLUMNS, 0, 0))
            variables = {**os.environ, "TERM": "xterm", "NO_COLOR": "", "HOME": os.getcwd(), **environment}
            os.execvpe(COMMAND[0], [*COMMAND, *arguments], variables)
        self.screen = pyte.Screen(COLUMNS, ROWS)
        self.stream = pyte.ByteStream(self.screen)
        self.seen = 0

    def text(self):
        """The screen as far as the cursor."""
        *above, last = self.screen.display[: self.screen.cursor.y + 1]
        return "".join(line.rstrip() + "\n" for line in above) + last.rstrip().ljust(self.screen.cursor.x)

    def has_colour(self):
        """Whether some of the text is in another colour than the rest."""
        return len({cell.fg for line in self.screen.buffer.values() for cell in line.values() if cell.data != " "}) > 1

    def expect(self, text):
        """Gives all that was shown up to the text."""
        deadline = time.time() + 60
        while text not in self.text()[self.seen:]:
            assert select.select([self.keyboard], [], [], max(deadline - time.time(), 0))[0], self.text()
            self.stream.feed(os.read(self.keyboard, 65536))
        start, self.seen = self.seen, self.text().index(text, self.seen) + len(text)
        return self.text()[start: self.seen]

    def expect_progress_bar(self):
        """It is soon wiped again, so the screen is looked at after each byte."""
        line = ""
        while not re.match(r"\[#* *\] +\d+%", line):
            assert select.select([self.keyboard], [], [], 60)[0], self.text()
            self.stream.feed(os.read(self.keyboard, 1))
            line = "".join(self.screen.buffer[self.screen.cursor.y][x].data for x in range(COLUMNS))

    def is_waiting_for_a_key(self):
        is_asleep = Path(f"/proc/{self.process}/stat").read_text().split()[2] == "S"
        return is_asleep and not termios.tcgetattr(self.keyboard)[3] & termios.ICANON

    def type(self, keys):
        # Keys typed before the editor has taken the terminal would be handled by the kernel instead, and libedit
        # misses a Ctrl-C that comes while it is still drawing.
        deadline = time.time() + 60
        while not self.is_waiting_for_a_key():
            assert time.time() < deadline
            time.sleep(0.01)
        # The keys may shorten the line that is being edited.
        self.seen = min(self.seen, self.text().rfind("\n") + len("\npql> "))
        self.press(keys)

    def press(self, keys):
        os.write(self.keyboard, keys.encode())

    def ask(self, keys, answer):
        self.expect("pql> ")
        self.type(keys)
        return self.expect(answer)

    def leave(self, keys):
        self.expect("pql> ")
        self.type(keys)
        assert self.status() == 0

    def status(self):
        return os.waitstatus_to_exitcode(os.waitpid(self.process, 0)[1])
