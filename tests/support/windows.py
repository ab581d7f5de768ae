"""What the tests need of Windows, as Wine gives it."""
import contextlib
import os
import subprocess
from pathlib import Path

from program import BUILD, EXE


def windows_path(path):
    """Wine has the whole file system as drive Z."""
    return "Z:" + os.path.abspath(path).replace("/", "\\")


@contextlib.contextmanager
def other_program(*arguments):
    """See tests/windows/other_program.cpp."""
    command = ["wine", BUILD / "tests" / "other_program.exe", *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"ready"
        yield process


def cmd_with(*lines):
    """The command that runs these lines in cmd, with pql on the PATH. Its batch file lies above the current folder."""
    batch = Path.cwd().with_suffix(".bat")
    batch.write_text("\r\n".join(["@echo off", f"set PATH={windows_path(Path(EXE).parent)};%PATH%", *lines, ""]))
    return ["wine", "cmd", "/c", windows_path(batch)]


def in_cmd(*lines):
    """Both of its streams, as one text."""
    done = subprocess.run(cmd_with(*lines), input=b"", stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=300)
    return done.stdout.decode()
