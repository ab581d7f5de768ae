"""`python -m pql` runs the command, for where its folder is not on the PATH."""

import importlib.metadata
import os
import signal
import subprocess
import sys
from pathlib import Path
from typing import Iterator

NAME = "pql.exe" if sys.platform == "win32" else "pql"


def places() -> Iterator[Path]:
    """Where pip has recorded it; where `pip install --target` puts it; and a build folder."""
    site = Path(__file__).resolve().parents[1]
    for distribution in importlib.metadata.distributions(name="forest-pql", path=[str(site)]):
        yield from (Path(file.locate()) for file in distribution.files or [] if file.name == NAME)
    yield site / "bin" / NAME
    yield site.parent / NAME


def main() -> int:
    program = next((str(place) for place in places() if place.is_file()), None)
    if program is None:
        print(f"error: {NAME} is not where this package was installed\nhint: reinstall forest-pql", file=sys.stderr)
        return 1
    if sys.platform == "win32":
        # Windows has no exec. Ctrl-C reaches both programs, and is for the command to act on.
        signal.signal(signal.SIGINT, lambda *_: None)
        return subprocess.call([program, *sys.argv[1:]])
    # Python ignores these, and the command would inherit that.
    for ignored in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(ignored, signal.SIG_DFL)
    os.execv(program, [program, *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
