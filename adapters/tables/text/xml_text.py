"""XML as a stream of elements, each with its line. No entity is expanded, and nothing fetched."""

import re
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler

from defusedxml import DefusedXmlException

from kdst_stream.adapters.tables.text.unpacking import SourceFile
from kdst_stream.model.errors import InputError

# The first element, after any declarations and comments: its name with its prefix, and without.
XML_ROOT = re.compile(rb"\s*+(?:<[?!](?:--.*?--|[^>]*+)>\s*+)*+<((?:\w+:)?(\w+))", re.DOTALL)


class XmlReader(ContentHandler):
    """A subclass collects what it needs from the elements, as `parse` meets them."""

    def __init__(self, source: SourceFile) -> None:
        from defusedxml.expatreader import create_parser  # it loads urllib and ssl

        super().__init__()
        self.source, self._lines_above = source, 0
        self._parser = create_parser(forbid_external=False)  # a DTD may be named; it is not fetched

    @property
    def line(self) -> str:
        return f"line {(self._parser.getLineNumber() or 0) + self._lines_above}"

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.source.name}, {self.line}: {cause}")

    def parse(self) -> None:
        text = self.source.data.decode()
        document = text.lstrip()  # XML allows nothing before its declaration, but people put it
        self._lines_above = text.count("\n", 0, len(text) - len(document))
        self._parser.setContentHandler(self)
        try:
            self._parser.feed(document)
            self._parser.close()
        except SAXParseException as error:
            raise self.error(f"bad XML: {error.getMessage()}") from None
        except DefusedXmlException:
            raise entities_refused(self.source) from None


def entities_refused(source: SourceFile) -> InputError:
    return InputError(f"{source.name}: declares XML entities, which are not expanded")
