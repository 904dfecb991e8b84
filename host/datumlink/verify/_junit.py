"""A result as JUnit XML: one test case for each thing that a run checks."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from datumlink._text import counted, legal_in_xml
from datumlink.verify import _wording as wording
from datumlink.verify._differences import QUANTITIES
from datumlink.verify._record import Record
from datumlink.verify._summary import summary

_CASES = {
    **{name: (name,) for name in QUANTITIES},
    "sentence_form": ("field", "format", "checksum", "line_ending"),
    "stream": ("bytes", "missing", "unexpected"),
    "counters": ("counter",),
    "tiles": ("tile",),
}


def junit_xml(result: Record) -> bytes:
    run = result._run
    cases = list(_cases(result))
    totals = {"tests": str(len(cases)), "time": f"{run.duration_s:.3f}"}
    for total, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        totals[total] = str(sum(case.find(tag) is not None for case in cases))
    root = Element("testsuites")
    timestamp = run.started.isoformat(timespec="seconds")
    suite = SubElement(root, "testsuite", totals, name="datumlink verify", timestamp=timestamp)
    properties = SubElement(suite, "properties")
    for label, text in wording.run_rows(result):
        SubElement(properties, "property", name=label.lower(), value=text)
    suite.extend(cases)
    SubElement(suite, "system-out").text = summary(result)
    indent(root)
    document = legal_in_xml(tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{document}\n'.encode()


def _case(name: str) -> Element:
    return Element("testcase", classname="datumlink.verify", name=name)


def _cases(result: Record) -> Iterator[Element]:
    case = _case("run")
    if result.verdict in ("nothing_compared", "board_failed"):
        SubElement(case, "error", type=result.verdict, message=wording.headline(result))
    yield case
    for name, kinds in _CASES.items():
        case = _case(name)
        if count := sum(result.mismatch_kinds[kind] for kind in kinds):
            failure = SubElement(case, "failure", message=counted(count, "mismatch"))
            failure.text = "\n".join(str(m) for m in result.mismatches if m.kind in kinds)
        elif name in QUANTITIES and name not in result.agreement:
            SubElement(case, "skipped", message="no such value was compared")
        elif name == "counters" and result.board_counters is None:
            SubElement(case, "skipped", message="the board's counters were not read")
        yield case
    yield from _warning_cases(result)


def _warning_cases(result: Record) -> Iterator[Element]:
    """JUnit knows no warnings. Viewers show a skipped case in amber, with its message."""
    tag = "failure" if result._run.fail_on_warning else "skipped"
    for warning in result.warnings:
        case = _case(f"warning.{warning.code}")
        SubElement(case, tag, type="warning", message=warning.message)
        yield case
