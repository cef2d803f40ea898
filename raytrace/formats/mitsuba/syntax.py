"""An XML file as elements that know their lines."""

import codecs
import contextlib
import re
from pathlib import Path
from xml.sax import SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from defusedxml import EntitiesForbidden, ExternalReferenceForbidden
from defusedxml.expatreader import DefusedExpatParser

from raytrace.errors import InputError
from raytrace.formats.mitsuba.element import Element
from raytrace.formats.text import decode_text, is_unicode
from raytrace.inputs import read_bytes
from raytrace.scene.problems import shown

MOST_NESTED = 64
# Mitsuba allows `--` inside a comment and text before the declaration, whose encoding no longer applies.
_UNPARSED = re.compile(r"<!--.*?(?:-->|\Z)|<\?xml\s[^<>]*\?>", re.DOTALL)
_DECLARED = re.compile(rb"""\s*<\?xml\s[^<>]*?encoding\s*=\s*["']([\w.-]+)""")


class _Builder(ContentHandler):
    def __init__(self, path: Path, parser: DefusedExpatParser) -> None:
        super().__init__()
        self._parser = parser
        self.open = [Element("", {}, path, 0)]

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        element = Element(name, dict(attrs.items()), self.open[0].file, self._parser.getLineNumber())
        if len(self.open) > MOST_NESTED:
            raise element.error(f"elements are nested more than {MOST_NESTED} deep")
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()


def _text(path: Path) -> str:
    """Editors save as Unicode and leave the declaration as it was, so it counts only for other bytes."""
    data = read_bytes(path)
    if (declared := _DECLARED.match(data)) and not is_unicode(data):
        with contextlib.suppress(LookupError, ValueError):
            # Whoever declares Latin-1 means Windows-1252, which is tried anyway.
            if (name := codecs.lookup(declared[1].decode()).name) != "iso8859-1":
                data = data.decode(name).encode()
    return decode_text(data)


def parse_xml(path: Path) -> Element:
    text = _UNPARSED.sub(lambda match: "\n" * match[0].count("\n"), _text(path))
    if not text.strip():
        raise InputError(path, None, "the file is empty")
    parser = DefusedExpatParser()
    builder = _Builder(path, parser)
    parser.setContentHandler(builder)
    try:
        parser.feed(text)
        parser.close()
    except SAXParseException as error:
        cause, inner = f"not well-formed XML: {error.getMessage()}", builder.open[-1]
        if inner.tag:
            cause += f", inside the <{inner.tag}> of line {inner.line}"
        raise InputError(path, f"line {error.getLineNumber()}", cause) from None
    except EntitiesForbidden as error:
        cause = f"the XML entity {shown(error.name)} is refused, as all entities are; use <default> and $variables"
        raise InputError(path, f"line {parser.getLineNumber()}", cause) from None
    except ExternalReferenceForbidden as error:
        cause = f"the external XML entity {shown(error.sysid)} is refused"
        raise InputError(path, f"line {parser.getLineNumber()}", cause) from None
    return builder.open[0].children[0]
