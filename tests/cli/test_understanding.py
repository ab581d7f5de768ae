"""explain, functions and the REPL."""
import fcntl
import os
import pty
import select
import struct
import termios
import time
from pathlib import Path

from program import PQL, STANDS, failure, output, run, write


def squeezed(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_explain_shows_the_grouping_and_each_value():
    lines = squeezed(output("explain", "AGE ge 80 and AREA * VPH / 2 > 500", STANDS, "--where", "ID = 7"))
    assert lines[0] == "(AGE ge 80) and (((AREA * VPH) / 2) > 500)"
    assert {"AGE ge 80 boolean false", "AGE integer 79", "AREA * VPH number (skipped)"} <= set(lines)
    assert "line 8" in lines[2]


def test_explain_without_a_row_or_with_an_error():
    assert "No row passes" in output("explain", "AGE", STANDS, "--where", "false")
    out, err = run("explain", "1 + 6 / (ID - 1)", STANDS, status=1)
    assert {"ID - 1 integer 0", "6 / (ID - 1) integer (failed)"} <= set(squeezed(out)) and "division by zero" in err
    assert "2 * 3 integer 6" in squeezed(output("explain", "1 + 2 * 3"))


def test_functions():
    assert "map(key, keys, values [, default])  [D, U]" in output("functions", "LookupTable")
    assert "a >= b" in output("functions", "ge") and "a - b" in output("functions", "-")
    assert "X: our extension" in output("functions")
    assert "did you mean substring?" in failure("functions", "substrng")


class Terminal:
    def __init__(self, *arguments, **environment):
        self.process, self.screen = pty.fork()
        if self.process == 0:
            os.execve(
                PQL,
                [PQL, *arguments],
                {**os.environ, "TERM": "xterm", "HOME": os.getcwd(), "NO_COLOR": "", **environment},
            )
        fcntl.ioctl(self.screen, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
        self.unread = b""

    def expect(self, text):
        """Gives all that was shown up to the text."""
        deadline = time.time() + 60
        while text.encode() not in self.unread:
            assert select.select([self.screen], [], [], max(deadline - time.time(), 0))[0], self.unread
            self.unread += os.read(self.screen, 65536)
        shown, self.unread = self.unread.split(text.encode(), 1)
        return shown.decode() + text

    def is_waiting_for_a_key(self):
        is_asleep = Path(f"/proc/{self.process}/stat").read_text().split()[2] == "S"
        return is_asleep and not termios.tcgetattr(self.screen)[3] & termios.ICANON

    def type(self, keys):
        # Keys typed before the editor has taken the terminal would be handled by the kernel instead, and libedit
        # misses a Ctrl-C that comes while it is still drawing.
        deadline = time.time() + 60
        while not self.is_waiting_for_a_key():
            assert time.time() < deadline
            time.sleep(0.01)
        os.write(self.screen, keys.encode())

    def ask(self, keys, answer):
        self.expect("pql> ")
        self.type(keys)
        return self.expect(answer)

    def status(self):
        return os.waitstatus_to_exitcode(os.waitpid(self.process, 0)[1])


def test_the_repl_shows_the_columns_that_a_condition_reads_in_a_wide_table(tmp_path):
    table = tmp_path / "wide.csv"
    table.write_text(",".join(f"C{i}" for i in range(50)) + "\n" + ",".join(map(str, range(50))) + "\n")
    terminal = Terminal("repl", str(table))
    assert "C0  C40" in terminal.ask("C40 > 3\r", "1 of 1 row")


def test_the_repl_on_a_terminal():
    terminal = Terminal("repl", STANDS)
    terminal.ask("AGE ge 80 and SPEC\t in 'SB,PJ'\r", "4 of 12 rows pass")
    assert "2385.6" in terminal.ask("AREA * VPH\r", "(number, on the first 10 rows)")
    terminal.ask("\x1b[A / 2\r", "1192.8")
    terminal.ask("FOREST = 'Rivière Noire'\r", "5 of 12 rows pass")
    terminal.ask("agecl\tAGE, 20)\r", "100-119")
    terminal.ask("AGE >> \r", "expected a value")
    terminal.ask(":set OLD=100\r", "\n")
    terminal.ask(":explain AGE > OLD\r", "112")
    terminal.ask("A\t", "AGE  AREA  AU")
    terminal.ask("\x03", "\n")
    terminal.ask("\x04", "\n")
    assert terminal.status() == 0

    terminal = Terminal("repl")
    terminal.ask("\x1b[A", ":explain AGE > OLD")
    terminal.type("\x15'a' + 1\r")
    terminal.expect("'a1'")
    terminal.ask(":quit\r", "\n")
    assert terminal.status() == 0


def test_the_repl_reads_a_pipe_too():
    assert output("repl", stdin=b"1 + 1\n:set A=2\nA * 2\n") == "2\n4\n"


def test_a_terminal_gets_a_table_and_colour():
    assert Terminal("query", STANDS, "--count").expect("12").split() == ["count", "-----", "12"]
    assert "\x1b[" in Terminal("eval", "1 +").expect("^")
    assert "\x1b[" not in Terminal("eval", "1 +", NO_COLOR="1").expect("^")


def test_a_terminal_gets_a_progress_bar_after_a_second():
    write("t.csv", "a\n" + "123456789\n" * 600000)
    os.mkfifo("slow")
    terminal = Terminal("query", "t.csv", "-o", "slow")
    with open("slow", "rb") as reader:
        time.sleep(1.2)
        reader.read()
    assert "[#" in terminal.expect("%")
    assert terminal.status() == 0
