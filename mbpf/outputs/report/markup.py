"""HTML in which every string is text, unless it is `Markup`."""

from html import escape

from mbpf.outputs.tables import Table

_VOID = {"img", "link", "meta"}


class Markup(str):
    """Finished HTML."""


def tag(element: str, /, *children: str, **attributes: str | float) -> Markup:
    """An element. In an attribute's name `_` stands for `-`, and a last one is dropped: `class_`."""
    pairs = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items()
    )
    body = "".join(child if isinstance(child, Markup) else escape(child) for child in children)
    return Markup(f"<{element}{pairs}>" + ("" if element in _VOID else f"{body}</{element}>"))


def table(content: Table) -> Markup:
    styles = [{"class_": "prose"} if i and content.is_prose(i) else {} for i in range(len(content.header))]
    titles = zip(content.header, styles, strict=True)
    head = tag("tr", *(tag("th", cell, scope="col", **style) for cell, style in titles))
    rows = (
        tag(
            "tr",
            tag("th", name, scope="row"),
            *(tag("td", cell, **style) for cell, style in zip(cells, styles[1:], strict=True)),
            class_="missed" * ("MISSED" in cells),
        )
        for name, *cells in content.rows
    )
    whole = tag("table", tag("caption", content.title), tag("thead", head), tag("tbody", *rows))
    return tag("div", whole, class_="table")
