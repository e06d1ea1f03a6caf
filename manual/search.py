"""A MkDocs hook that weights pages in the site's search, so that the page that explains a term comes first."""

from mkdocs.structure.pages import Page

WEIGHTS = {
    "api.md": 0.3,  # holds nearly every word
    "emerging.md": 0.3,  # its short title would lead every search that has "risk" in it
    "questions.md": 2,  # defines value at risk and expected shortfall
}


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    page.meta["search"] = {"boost": WEIGHTS.get(page.file.src_uri, 1)}
    return markdown
