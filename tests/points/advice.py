"""A user who does what a refusal says."""

import re

_OPTION = re.compile(r"(--[a-z-]+) (?!COLUMN|with |if |and |for |converts )([\w=+,.:]*[\w=])")


def first_advice(message):
    """The first option with a value that a message tells the user to give."""
    found = _OPTION.search(re.split(r"\b(?:give|like) ", message, maxsplit=1)[-1])
    assert found, message
    return list(found.groups())


def follow(convert, content, *options, **file):
    """Convert, taking the first advice of each refusal. Returns the result and the advice taken."""
    taken = []
    for _ in range(4):
        result = convert(content, *options, *taken, **file)
        if result.returncode != 2:
            break
        assert len(result.stderr.splitlines()) == 1, result.stderr
        taken += first_advice(result.stderr)
    assert result.returncode == 0, result.stderr
    return result, taken
