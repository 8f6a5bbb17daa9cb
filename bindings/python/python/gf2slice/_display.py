"""How results show on a terminal and in Jupyter."""

import html
from collections.abc import Mapping, Sequence

from ._arguments import ElementStyle, Notation

_MOST_CHARACTERS = 400
_MOST_TYPESET = 4000


class Typeset:
    """What has a `format`, and so shows as LaTeX."""

    __slots__ = ()

    def format(self, notation: Notation = "plain", elements: ElementStyle = "hex") -> str:
        raise NotImplementedError

    def __str__(self) -> str:
        return self.format()

    def _latex_(self) -> str:
        """For Sage's `latex` and `show`."""
        return self.format("latex")

    def _repr_latex_(self) -> str | None:
        # Printed anew from the parsed formula, so no text of the user's is taken for markup. With
        # None, Jupyter shows the abridged repr.
        latex = self._latex_()
        return f"${latex}$" if len(latex) <= _MOST_TYPESET else None


def abridged(text: str) -> str:
    half = _MOST_CHARACTERS // 2
    return text if len(text) <= _MOST_CHARACTERS else f"{text[:half]} ... {text[-half:]}"


def figure(value: int | Mapping[int, int]) -> str:
    """`v [k]` means that v occurs k times."""
    if isinstance(value, Mapping):
        return ", ".join(f"{number} [{count}]" for number, count in value.items())
    return str(value)


def text_table(rows: Sequence[Sequence[str]]) -> str:
    """The last cell of a row takes as much room as it needs, so a short row may end in a remark."""
    columns = range(max(map(len, rows), default=0))
    widths = [max((len(row[k]) for row in rows if k < len(row) - 1), default=0) for k in columns]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def html_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """The same for Jupyter. MathJax would typeset what stands between dollar signs outside code."""

    def line(cells: Sequence[str], tag: str) -> str:
        spans = [1] * (len(cells) - 1) + [len(header) - len(cells) + 1]
        parts = (
            f'<{tag} colspan="{span}" style="text-align: left">'
            f'<code style="white-space: pre-wrap">{html.escape(cell)}</code></{tag}>'
            for cell, span in zip(cells, spans, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>"

    body = "".join(line(row, "td") for row in rows)
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<thead>{line(header, 'th')}</thead><tbody>{body}</tbody></table>"
    )
