"""What PDF/A-3u and PDF/UA-1 ask of a whole file: its metadata, and the meaning of its colours."""

import re
from datetime import datetime
from functools import cache
from struct import pack

from diploma_format.record import iso_time
from diploma_format.render.pdf.objects import Objects, plain_stream, small_stream

_INTENT = (
    b"/OutputIntents[<</Type/OutputIntent/S/GTS_PDFA1/OutputConditionIdentifier(sRGB)"
    b"/DestOutputProfile %d 0 R>>]"
)
_NOT_IN_XML = re.compile("[\x00-\x1f\ufffe\uffff]")
_PROFILE_DATE = slice(24, 36)
_PACKET = (
    '<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?><x:xmpmeta xmlns:x="adobe:ns:meta/">'
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">{}</rdf:RDF></x:xmpmeta>'
    '<?xpacket end="w"?>'
)
_DESCRIPTION = (
    '<rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/"'
    ' xmlns:xmp="http://ns.adobe.com/xap/1.0/">{}</rdf:Description>'
)
_TITLE = '<dc:title><rdf:Alt><rdf:li xml:lang="x-default">{}</rdf:li></rdf:Alt></dc:title>'
_ORIGIN = (
    "<dc:creator><rdf:Seq><rdf:li>{}</rdf:li></rdf:Seq></dc:creator>"
    "<xmp:CreateDate>{}</xmp:CreateDate>"
)
# PDF/A allows the claim of PDF/UA only together with a description of its schema.
_CLAIMS = (
    '<rdf:Description rdf:about="" xmlns:pdfaid="http://www.aiim.org/pdfa/ns/id/"'
    ' xmlns:pdfuaid="http://www.aiim.org/pdfua/ns/id/"'
    ' xmlns:pdfaExtension="http://www.aiim.org/pdfa/ns/extension/"'
    ' xmlns:pdfaSchema="http://www.aiim.org/pdfa/ns/schema#"'
    ' xmlns:pdfaProperty="http://www.aiim.org/pdfa/ns/property#">'
    "<pdfaid:part>3</pdfaid:part><pdfaid:conformance>U</pdfaid:conformance>"
    "<pdfuaid:part>1</pdfuaid:part>"
    '<pdfaExtension:schemas><rdf:Bag><rdf:li rdf:parseType="Resource">'
    "<pdfaSchema:schema>PDF/UA identification</pdfaSchema:schema>"
    "<pdfaSchema:namespaceURI>http://www.aiim.org/pdfua/ns/id/</pdfaSchema:namespaceURI>"
    "<pdfaSchema:prefix>pdfuaid</pdfaSchema:prefix>"
    '<pdfaSchema:property><rdf:Seq><rdf:li rdf:parseType="Resource">'
    "<pdfaProperty:name>part</pdfaProperty:name>"
    "<pdfaProperty:valueType>Integer</pdfaProperty:valueType>"
    "<pdfaProperty:category>internal</pdfaProperty:category>"
    "<pdfaProperty:description>The part of ISO 14289</pdfaProperty:description>"
    "</rdf:li></rdf:Seq></pdfaSchema:property></rdf:li></rdf:Bag></pdfaExtension:schemas>"
    "</rdf:Description>"
)


def output_intent(body: Objects) -> bytes:
    """Add the colour profile, and return the catalog's entry that names it."""
    return _INTENT % body.add(srgb_profile())


@cache
def srgb_profile() -> bytes:
    """A stream that holds the sRGB profile."""
    from PIL import ImageCms

    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    profile[_PROFILE_DATE] = pack(">6H", 2026, 1, 1, 0, 0, 0)  # So that the same bytes come again.
    return small_stream(bytes(profile), b"/N 3")


def metadata(title: str, origin: tuple[str, datetime] | None, *, conforms: bool) -> bytes:
    """The XMP stream. `origin` is the author and the time. Only with `conforms` has it claims."""
    described = _TITLE.format(_escaped(title))
    if origin:
        described += _ORIGIN.format(_escaped(origin[0]), iso_time(origin[1]))
    packet = _PACKET.format(_DESCRIPTION.format(described) + _CLAIMS * conforms)
    return plain_stream(packet.encode(), b"/Type/Metadata/Subtype/XML")


def _escaped(text: str) -> str:
    """Write each character as a number, so that no name can pass for a keyword of the file."""
    return "&#%d;" * len(text) % tuple(map(ord, _NOT_IN_XML.sub(" ", text)))
