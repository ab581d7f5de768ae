"""explain, functions and the REPL."""
import os
import subprocess
from contextlib import contextmanager

from program import EXE, STANDS, failure, output, run, write
from terminal import Terminal
from windows import other_program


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
    terminal.leave("\x04")

    terminal = Terminal("repl")
    terminal.ask("\x1b[A", ":explain AGE > OLD")
    terminal.type("\x15'a' + 1\r")
    terminal.expect("'a1'")
    terminal.leave(":quit\r")


def test_a_line_is_edited_with_the_usual_keys():
    terminal = Terminal("repl")
    left, right, delete, backspace = "\x1b[D", "\x1b[C", "\x1b[3~", "\x7f"
    terminal.ask(f"'松é9{backspace}' + 27{left}{left}{delete}{right}1\r", "'松é71'")
    terminal.ask("00 * 3 + 5 junk\x17\x014\x05* 2\r", "1210")
    terminal.ask(" + ".join(["1000"] * 60) + "\x017\r", "130000")
    terminal.leave("\x04")


def test_the_repl_reads_a_pipe_too():
    assert output("repl", stdin=b"1 + 1\n:set A=2\nA * 2\n") == "2\n4\n"


def test_a_terminal_gets_a_table_and_colour():
    assert Terminal("query", STANDS, "--count").expect("12").split() == ["count", "-----", "12"]
    for forbidden in ("", "1"):
        terminal = Terminal("eval", "'é松' +", NO_COLOR=forbidden)
        assert "'é松' +" in terminal.expect("^") and terminal.has_colour() == (not forbidden)


@contextmanager
def slow_pipe():
    """Gives the name of a pipe that is read only after a second."""
    if EXE:
        with other_program("pipe", r"\\.\pipe\slow") as reader, subprocess.Popen(["wc"], stdin=reader.stdout):
            yield r"\\.\pipe\slow"
    else:
        os.mkfifo("slow")
        with subprocess.Popen("{ sleep 1.2; wc; } < slow", shell=True):
            yield "slow"


def test_a_terminal_gets_a_progress_bar_after_a_second():
    write("t.csv", "a\n" + "123456789\n" * 600000)
    with slow_pipe() as pipe:
        terminal = Terminal("query", "t.csv", "-o", pipe)
        terminal.expect_progress_bar()
        assert terminal.status() == 0


def test_ctrl_c_stops_a_long_run_in_the_repl():
    terminal = Terminal("repl", write("t.csv", "a\n" + "x\n" * 20000000))
    terminal.ask("matches(format('%99s', a), '.*y')\r", "\n")
    terminal.expect_progress_bar()
    terminal.press("\x03")
    terminal.expect("note: stopped")
    terminal.ask(":explain 40 + 2\r", "42")
    terminal.leave("\x04")
