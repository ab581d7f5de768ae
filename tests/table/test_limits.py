"""Long chains of columns, and summaries that are wide."""
import json
import subprocess
from pathlib import Path

import pytest
from program import COMMAND, holds_to_memory, not_on_windows, output, peak_megabytes, write

many_arguments = not_on_windows("a command line there has at most 32,767 characters")


@many_arguments
@pytest.mark.parametrize(
    "step, steps, last",
    [
        ("A+1", 8000, "8001"),
        ("abs(" * 200 + "A+1" + ")" * 200, 100, "101"),
        ("if(B = 'x', A+1, 0)", 2000, "2001"),
    ],
    ids=["long", "deep", "lazy"],
)
def test_a_chain_of_columns_deeper_than_a_stack(step, steps, last):
    assert output("query", write("t.csv", "A,B\n1,x\n"), *["--add", f"A={step}"] * steps) == f"A,B\n{last},x\n"


@many_arguments
def test_a_chain_of_texts_is_followed_once_and_an_error_comes_out_of_it():
    chain = ["query", write("t.csv", "A,B\n0,x\n"), *["--add", "B=if(A = 0, upper(B), B)"] * 1000]
    assert output(*chain, "--by", "B", "--count") == "B,count\nX,1\n"
    done = subprocess.run([*COMMAND, *chain[:2], "--add", "A=1/A", *chain[2:]], capture_output=True)
    assert done.returncode == 1 and b"division by zero" in done.stderr


@holds_to_memory
def test_a_wide_cross_table_keeps_to_its_memory():
    write("t.csv", "R,C\n" + "".join(f"{i},{i % 2000}\n" for i in range(20_000)))
    assert peak_megabytes("query", "t.csv", "--by", "R", "--across", "C", "--count", "--memory", "64M", "-o", "o") < 128
    assert Path("o").read_text().splitlines()[-1] == "19999," + "0," * 1999 + "1"


@holds_to_memory
def test_many_summaries_keep_to_their_memory():
    write("t.csv", "G,V\n" + "".join(f"{i},{i % 7}\n" for i in range(200_000)))
    means = [f"--mean=V+{i}" for i in range(100)]
    assert peak_megabytes("query", "t.csv", "--by", "G", *means, "--memory", "64M", "-o", "o") < 128
    assert Path("o").read_text().rsplit("\n", 2)[1] == "199999," + ",".join(f"{2 + i}.0" for i in range(100))


def test_many_summaries_are_the_same_for_any_memory_and_threads():
    write("t.csv", "G,V\n" + "".join(f"{i * 7919 % 9000}.{i % 2}0,{i / 7}\n" for i in range(40_000)))
    query = ["query", "t.csv", "--by", "G", "--median", "V", "--format", "jsonl", *[f"--sum=V*{i}" for i in range(20)]]
    text = output(*query, "--threads", "1")
    assert text == output(*query, "--threads", "3", "--memory", "1M")
    assert sum(json.loads(line)["sum(V*1)"] for line in text.splitlines()) == pytest.approx(sum(range(40_000)) / 7)
