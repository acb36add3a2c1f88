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
    """A title in plain text, what stands below it, and what it sends to the appendix."""

    title: str
    blocks: Sequence[Block]
    appendix: Sequence[Block] = ()

    @property
    def anchor(self) -> str:
        """The link target that Markdown viewers derive from the title."""
        return re.sub(r"[^\w -]", "", self.title.lower()).replace(" ", "-")


@dataclass(frozen=True)
class Article:
    """``lead`` and ``opening`` stand before the contents, and ``closing`` after the appendices.

    ``figures`` is the folder of the pictures.
    """

    title: str
    lead: Sequence[Block]
    opening: Sequence[Section]
    sections: Sequence[Section]
    closing: Section
    figures: Path

    @property
    def parts(self) -> list[Section]:
        """What the contents list."""
        later = [section for section in self.sections if section.appendix]
        return [
            *(section for section in self.sections if section.blocks),
            *(Section(f"Appendix {i}. {s.title}", s.appendix) for i, s in enumerate(later, 1)),
            self.closing,
        ]

    def markdown(self) -> str:
        """The article, with links to its pictures in ../figures/."""
        links = "".join(f"- [{as_markdown(p.title)}](#{p.anchor})\n" for p in self.parts)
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
            if not isinstance(block, Picture):
                yield block if isinstance(block, str) else block.markdown()
            elif self._path(block).exists():
                caption = as_markdown(block.caption)
                alt = re.sub(r"[\[\]\\]", "", caption.partition(". ")[0])
                yield f"![{alt}](../figures/{block.name}.png)\n\n{caption}"

    def _embedded(self, picture: Picture) -> str:
        return data_uri(self._path(picture).read_bytes()) if self._path(picture).exists() else ""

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
