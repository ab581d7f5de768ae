"""Follows a hint as it is printed."""
import re
import shlex

from program import output, run

FLAGS = {"--trim", "--no-header"}


def hints_in(err):
    return re.findall(r"^hint: (.*)$", err, re.M)


def first_options(hint):
    """The first run of options in a hint, split as a shell would split them."""
    start = re.search("--[a-z]", hint).start()
    words = iter(shlex.split(re.match(r"""(?:"[^"]*"|[^;])*""", hint[start:]).group()))
    options = []
    for word in words:
        if not word.startswith("--"):
            break
        options += [word] if word in FLAGS or "=" in word else [word, next(words)]
    return options


def followed(*arguments, status=0, says=""):
    """Runs a query that warns or fails, and gives its output with the options of its last hint added."""
    err = run(*arguments, status=status)[1]
    assert says in err and ("warning: " in err or "error: " in err), err
    return output(*arguments, *first_options(hints_in(err)[-1]))


def last_cell(text):
    return text.split()[-1].split(",")[-1]
