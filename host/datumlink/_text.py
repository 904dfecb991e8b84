"""Small pieces of text that several packages write."""

import re

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + (
        "" if count == 1 else "es" if noun.endswith(("x", "tch")) else "s"
    )


def legal_in_xml(text: str) -> str:
    """What XML 1.0 cannot hold becomes U+FFFD. Markup is not escaped."""
    return _NOT_XML.sub("\ufffd", text)
