"""XML as a stream of finished elements. Entities are refused, and nothing is fetched."""

import re
from collections.abc import Iterable, Iterator
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml.common import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from datumlink._readers.text import TextDecoder
from datumlink.errors import InputError
from datumlink.points._maps.place import Element

_DECLARATION = re.compile(r"\s*<\?xml[^>]*\?>")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_DEEPEST = 200
_LONGEST_TEXT = 1 << 26


class _Collector(ContentHandler):
    def __init__(self, parser: DefusedExpatParser, name: str) -> None:
        super().__init__()
        self.finished: list[Element] = []
        self.quiet_characters = 0  # read since an element last ended
        self._parser, self._name = parser, name
        self._open: list[tuple[int, tuple[str, ...], dict[str, str], list[str]]] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        if len(self._open) > _DEEPEST:
            raise InputError(f"{self._name} nests over {_DEEPEST} elements; check the file")
        path = (*(self._open[-1][1] if self._open else ()), name.rpartition(":")[2])
        self._open.append((self._parser.getLineNumber() or 0, path, dict(attrs.items()), []))

    def characters(self, content: str) -> None:
        texts = self._open[-1][3]
        if texts or not content.isspace():  # or a root would gather the space between all points
            texts.append(content)

    def endElement(self, name: str) -> None:
        line, path, attributes, texts = self._open.pop()
        self.finished.append(Element(line, path, attributes, "".join(texts).strip()))
        self.quiet_characters = 0


def elements(
    head: bytes, chunks: Iterable[bytes], name: str, encoding: str | None
) -> Iterator[Element]:
    """Each element as it ends, and so after those inside it. `chunks` begin with `head`."""
    parser = DefusedExpatParser()
    parser.setContentHandler(collector := _Collector(parser, name))
    declared = _DECLARED_ENCODING.match(head)
    if not encoding and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    try:
        for index, text in enumerate(TextDecoder(name, encoding).decode(chunks)):
            # The text is decoded already, and editors leave empty lines ahead of a declaration.
            if index == 0 and (declaration := _DECLARATION.match(text)):
                text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
            collector.quiet_characters += len(text)
            if collector.quiet_characters > _LONGEST_TEXT:
                raise InputError(f"{name} has over 64 MB in one element; split it up")
            parser.feed(text)
            yield from collector.finished
            collector.finished.clear()
        parser.close()
        yield from collector.finished
    except DefusedXmlException:
        raise InputError(
            f"{name} declares entities or an outside file, which are never read; remove its DOCTYPE"
        ) from None
    except SAXParseException as error:
        raise InputError(
            f"{name} line {error.getLineNumber()} is not valid XML ({error.getMessage()}); "
            "export the file again"
        ) from None
