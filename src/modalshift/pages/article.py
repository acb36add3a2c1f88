"""An article of paragraphs, tables and figures, written as Markdown or as one offline page."""

import base64
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import jinja2
from markdown_it import MarkdownIt

from modalshift.pages.markup import Grid, as_markdown


@dataclass(frozen=True)
class Picture:
    """figures/NAME.png, with a caption in plain text."""

    name: str
    caption: str = ""


#: A string is Markdown, in which any user's text must have passed through `as_markdown`.
Block = str | Grid | Picture


@dataclass(frozen=True)
class Section:
    """A title in plain text, the blocks below it, and any blocks for an appendix of its own."""

    title: str
    blocks: Sequence[Block]
    appendix: Sequence[Block] = ()

    @property
    def anchor(self) -> str:
        """The link target that Markdown viewers derive from the title."""
        return re.sub(r"[^\w -]", "", self.title.lower()).replace(" ", "-")


@dataclass(frozen=True)
class Article:
    """A document with a table of contents.

    Attributes
    ----------
    title, lead, opening
        What stands before the contents.
    sections
        The body. Their appendices follow the last section.
    closing
        The section after the appendices.
    figures
        The folder of the pictures. A picture that is not there is left out.
    """

    title: str
    lead: Sequence[Block]
    opening: Sequence[Section]
    sections: Sequence[Section]
    closing: Section
    figures: Path

    @property
    def parts(self) -> list[Section]:
        """The sections that the contents list: the body, the appendices and the closing."""
        parts = [section for section in self.sections if section.blocks]
        with_an_appendix = [section for section in self.sections if section.appendix]
        for number, section in enumerate(with_an_appendix, 1):
            parts.append(Section(f"Appendix {number}. {section.title}", section.appendix))
        return [*parts, self.closing]

    def markdown(self) -> str:
        """The article, with links to its pictures in ../figures/."""
        links = "".join(f"- [{as_markdown(part.title)}](#{part.anchor})\n" for part in self.parts)
        lines = [f"# {as_markdown(self.title)}", *self._markdown(self.lead)]
        for part in [*self.opening, Section("Contents", [links]), *self.parts]:
            lines += [f"## {as_markdown(part.title)}", *self._markdown(part.blocks)]
        return "\n\n".join(line.strip("\n") for line in lines) + "\n"

    def html(self) -> str:
        """The article, with its pictures inside it."""
        markdown = MarkdownIt("commonmark", {"html": False})

        def prose(text: str) -> str:
            page: str = markdown.render(text)
            return re.sub(r'(<a href="\w+)\.md"', r'\1.html"', page)  # The page beside this one.

        return template("article.html").render(article=self, prose=prose, embedded=self._embedded)

    def _markdown(self, blocks: Sequence[Block]) -> Iterator[str]:
        for block in blocks:
            if isinstance(block, str):
                yield block
            elif isinstance(block, Grid):
                yield block.markdown()
            elif self._path(block).exists():
                caption = as_markdown(block.caption)
                first_sentence, _, _ = caption.partition(". ")
                alt_text = re.sub(r"[\[\]\\]", "", first_sentence)
                yield f"![{alt_text}](../figures/{block.name}.png)\n\n{caption}"

    def _embedded(self, picture: Picture) -> str:
        path = self._path(picture)
        return data_uri(path.read_bytes()) if path.exists() else ""

    def _path(self, picture: Picture) -> Path:
        return self.figures / f"{picture.name}.png"


def data_uri(png: bytes) -> str:
    """A picture as the source of an image element."""
    return f"data:image/png;base64,{base64.b64encode(png).decode()}"


@cache
def template(name: str) -> jinja2.Template:
    """An HTML template, which escapes every value."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    environment = jinja2.Environment(
        loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    return environment.get_template(name)
