"""What a flash leaves on a board, and what it prints."""

import re


def contents(root):
    return {p.relative_to(root).as_posix(): p.read_bytes() for p in root.rglob("*") if p.is_file()}


def changes(printed):
    """Old and new, by label."""
    listed = printed.partition("\nChanged")[2]
    long = re.findall(r"^  (\S.{17})old: (.*)\n +new: (.*)", listed, re.MULTILINE)
    short = re.findall(r"^  (\S.{17})(.*) -> (.*)", listed, re.MULTILINE)
    return {label.strip(): (old, new) for label, old, new in short + long}
