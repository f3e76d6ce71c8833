"""The ways in which people's tools save, and accidents damage, a text file."""

import codecs

from hypothesis import strategies as st

ENCODINGS = {
    "clean": str.encode,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows lines": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac lines": lambda text: text.replace("\n", "\r").encode(),
}
TABLE_FORMS = ENCODINGS | {
    "semicolons, decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "separator hint": lambda text: ("sep=;\n" + text.replace(",", ";")).encode(),
    "title row": lambda text: ("Données, 2026\n\n" + text).encode("cp1252"),
    "blank rows": lambda text: text.replace("\n", "\n\n,,,\n").encode(),
    "upper case": lambda text: text.upper().encode(),
    "padding": lambda text: text.replace(",", " , ").encode(),
    "quoted decimal commas": lambda text: "".join(
        '"' + '","'.join(cell.replace(".", ",") for cell in line.split(",")) + '"\n'
        for line in text.splitlines()
    ).encode(),
}


@st.composite
def damaged(draw, data):
    """The bytes with a few stretches replaced, and perhaps cut short."""
    data = bytearray(data)
    scraps = st.sampled_from([b'"', b",", b"\n", b"-", b"1e999", b"nan", b"null", b"[]", b"{}", b"9" * 30])
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 6))] = draw(scraps | st.binary(max_size=4))
    return bytes(data[: draw(st.none() | st.integers(0, len(data)))])
