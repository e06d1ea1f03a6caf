"""A MkDocs hook that lists every public name on the API page, for mkdocstrings to describe."""

import inspect
import re

from mkdocs.structure.pages import Page

import causalrisk

PAGE = "api.md"
OPTIONS = {
    "Functions": "{}",
    "Models and inputs": "{inherited_members: true, merge_init_into_class: true}",
    "Results": "{}",
    "Errors and warnings": "{}",
}
"""The page's headings, with the options of mkdocstrings under each."""


def heading(value: object) -> str:
    functions, inputs, results, errors = OPTIONS
    if not inspect.isclass(value):
        return functions
    if issubclass(value, Exception | causalrisk.Notice):
        return errors
    return results if issubclass(value, causalrisk.Result | causalrisk.LossResult) else inputs


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if page.file.src_uri != PAGE:
        return markdown
    parts = [markdown]
    for title, options in OPTIONS.items():
        names = [name for name in sorted(causalrisk.__all__) if heading(getattr(causalrisk, name)) == title]
        parts += [f"## {title}", *(f"::: causalrisk.{name}\n    options: {options}" for name in names)]
    return "\n\n".join(parts)


def on_page_content(content: str, page: Page, **_: object) -> str:
    """Gives each of a docstring's references a paragraph: `.. [1]` means nothing in Markdown."""
    if page.file.src_uri != PAGE:
        return content
    return re.sub(r"(?:<p>|(\n))\.\. \[\d+\] ", lambda found: "</p><p>" if found[1] else "<p>", content)
