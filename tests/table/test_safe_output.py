"""A run that does not finish leaves the old file whole, and nothing else."""
import fcntl
import os
import re
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from maps import of_wkt, rows_by_gdal, snapshot
from program import COMMAND, EXE, PQL, failure, not_on_windows, output, write


@pytest.fixture(params=["out.csv", "out.dbf", "out.gpkg"])
def target(request):
    write("in.csv", "a,b\n" + "1,some text\n" * 50000 + "0,last\n")
    write(request.param, "old")
    yield request.param
    assert sorted(os.listdir()) == ["in.csv", request.param] and Path(request.param).read_text() == "old"


def test_an_error_on_the_last_row(target):
    assert "line 50002" in failure("query", "in.csv", "--add", "r=1/a", "-o", target)


def test_a_disk_that_fills(target):
    def allow_little():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))
        if EXE:  # pql.exe knows nothing of this signal
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)

    assert "cannot write" in failure("query", "in.csv", "-o", target, preexec_fn=allow_little)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_signal(target, stop):
    slow = "x=matches(format('%" + "9000s', b), '(?:\\s|x)*\\s*y')"
    process = subprocess.Popen(
        [*COMMAND, "query", "in.csv", "--add", slow, "-o", target],
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )

    def is_writing():
        try:
            files = [os.readlink(link) for link in Path(f"/proc/{process.pid}/fd").iterdir()]
        except FileNotFoundError:  # one was closed meanwhile
            return False
        return any(file.startswith(os.getcwd()) and re.search(r"\(deleted\)$|/~pql-", file) for file in files)

    while not is_writing():
        assert process.poll() is None
        time.sleep(0.005)
    process.send_signal(stop)
    control_c_exit = 0xC000013A & 0xFF
    assert process.wait() == (control_c_exit if EXE and stop == signal.SIGINT else -stop)
    # Wine's server closes the files of a process a moment after it has died.
    deadline = time.time() + 10
    while EXE and len(os.listdir()) > 2 and time.time() < deadline:
        time.sleep(0.01)


def test_a_full_device_is_reported():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*COMMAND, "query", write("in.csv", "a\n1\n")], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"No space left" in done.stderr


def test_the_output_may_be_the_input_and_keeps_its_links_and_permissions():
    os.chmod(write("real.csv", "a\n1\n2\n"), 0o600)
    os.symlink("real.csv", "link.csv")
    output("query", "link.csv", "--where", "a > 1", "-o", "link.csv")
    assert Path("real.csv").read_text() == "a\n2\n" and os.path.islink("link.csv")
    # Wine's permissions do not tell the owner from the group, nor reading from executing.
    assert os.stat("real.csv").st_mode & (0o607 if EXE else 0o777) == 0o600


@not_on_windows("Windows has no path for standard output")
def test_standard_output_by_its_path():
    assert output("query", write("in.csv", "a\n1\n"), "-o", "/dev/stdout") == "a\n1\n"


@not_on_windows("Windows has no path for standard output")
def test_standard_output_by_its_path_shares_its_position():
    write("in.csv", "a\n1\n")
    subprocess.run(["sh", "-c", '(echo before; "$0" query in.csv -o /dev/stdout; echo after) > f', PQL], check=True)
    assert Path("f").read_text() == "before\na\n1\nafter\n"


@not_on_windows("Windows has no owners of this kind")
@pytest.mark.skipif(os.geteuid() != 0, reason="only root can make another user's file")
def test_a_file_keeps_its_owner_and_group():
    os.chown(write("out.csv", "old"), 1234, 5678)
    output("query", write("in.csv", "a\n1\n"), "-o", "out.csv")
    assert (os.stat("out.csv").st_uid, os.stat("out.csv").st_gid) == (1234, 5678)


@not_on_windows("Windows has no pipes of this kind")
@pytest.mark.parametrize("target", ["-", "/dev/stdout"])
def test_pipes_that_do_not_block(target):
    table = b"a\n" + b"123456789\n" * 100000
    (source, feed), (drain, sink) = os.pipe(), os.pipe()
    for end in (source, sink):
        os.set_blocking(end, False)
    process = subprocess.Popen([PQL, "query", "-", "-o", target], stdin=source, stdout=sink)
    for end in (source, sink):
        os.close(end)
    with open(feed, "wb") as writer, open(drain, "rb") as reader:
        time.sleep(0.2)
        writer.write(table)
        writer.close()
        time.sleep(0.2)
        assert reader.read() == table and process.wait() == 0


def test_warnings_are_dropped_when_standard_error_is_closed():
    assert output("query", write("in.csv", "a,b\n1\n2,3\n"), preexec_fn=lambda: os.close(2)) == "a,b\n1,\n2,3\n"


@not_on_windows("Windows has no pipes of this kind")
def test_a_named_pipe_that_is_closed_ends_the_run_quietly():
    os.mkfifo("pipe")
    with subprocess.Popen(["head", "-c", "1", "pipe"], stdout=subprocess.DEVNULL):
        assert output("query", write("in.csv", "a\n" + "123456789\n" * 100000), "-o", "pipe") == ""


def test_places_that_cannot_be_replaced():
    write("in.csv", "a\n1\n")
    assert output("query", "in.csv", "-o", "NUL" if EXE else "/dev/null") == "" and os.listdir() == ["in.csv"]
    assert "cannot write nowhere/out.csv" in failure("query", "in.csv", "-o", "nowhere/out.csv")
    assert "folder" in failure("query", "in.csv", "-o", ".")


@not_on_windows("Wine starts too slowly for runs to meet")
def test_two_runs_never_mix_the_files_of_a_shapefile():
    sources = [of_wkt(f"in{rows}.shp", [f"POINT ({rows} 0)"] * rows) for rows in (1, 2)]
    output("query", sources[0], "-o", "out.shp")
    folder = os.open(".", os.O_RDONLY)
    fcntl.flock(folder, fcntl.LOCK_EX)
    before = snapshot()
    runs = [subprocess.Popen([*COMMAND, "query", source, "-o", "out.shp"]) for source in sources * 4]
    # The lock is that of a run which is putting its files in place.
    with pytest.raises(subprocess.TimeoutExpired):
        runs[1].wait(1)
    assert snapshot() == before
    os.close(folder)
    assert [each.wait() for each in runs] == [0] * 8
    assert rows_by_gdal("out.shp") in map(rows_by_gdal, sources)


@not_on_windows("it has no named pipes in a folder")
@pytest.mark.parametrize("name", ["t.csv", "t.dbf"])
def test_an_input_that_is_saved_over_while_it_is_read(name):
    output("query", write("old.csv", "ID\n" + "1\n" * 100), "-o", name)
    output("query", write("new.csv", "ID\n" + "2\n" * 200), "-o", "longer" + name[1:])
    os.mkfifo("zones.csv")
    command = [*COMMAND, "query", name, "--join", "zones.csv", "--on", "ID", "-o", "out.csv"]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as reading:
        # pql opens the pipe only once it has opened its table.
        with open("zones.csv", "w") as zones:
            write(name, Path("longer" + name[1:]).read_bytes())
            zones.write("ID,ZONE\n1,North\n")
        assert f"{name} changed while it was being read" in reading.stderr.read().decode()
    assert reading.returncode == 1 and not Path("out.csv").exists()
