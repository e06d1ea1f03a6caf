"""A MkDocs hook that lists every public name on the API page, for mkdocstrings to describe, and links to them."""

import inspect
import json
import re

from mkdocs.structure.pages import Page

import causalrisk

PAGE = "api.md"
GUIDE = "python.md"
HEADINGS = FUNCTIONS, INPUTS, RESULTS, ERRORS = "Functions", "Models and inputs", "Results", "Errors and warnings"
BUILT_BY_USERS = causalrisk.Model, causalrisk.Settings
METHODS = {name for name, _ in inspect.getmembers(causalrisk.Model, inspect.isroutine) if not name.startswith("_")}
INTERNAL = {"after", "policy_table", "sections"}
"""Methods that serve only to print a result or a warning."""
NAME = re.compile(r"(?<!\n\| )(?<!\[)`(\w+)`")
"""A name in backticks. One that opens a table's row is being defined there, like the kind of warning `fit`."""
MENDS = {
    # `.. [1]` means nothing in Markdown: each reference gets a paragraph.
    r"\n\.\. \[\d+\] ": "</p><p>",
    r"<p>\.\. \[\d+\] ": "<p>",
    # The signature has the defaults. In the list, Griffe would take the first of several choices for one.
    r"(?s), default:\s+<code>.*?</code>\s*\)": ")",
    r'\s+–\s+<div class="doc-md-description">\s*</div>': "",
    r"\bdocs/([\w-]+)\.md": r'<a href="\1.html">\g<0></a>',
}


def heading(value: object) -> str:
    if not inspect.isclass(value):
        return FUNCTIONS
    if issubclass(value, Exception | causalrisk.Notice):
        return ERRORS
    return RESULTS if issubclass(value, causalrisk.Result | causalrisk.LossResult) else INPUTS


def entry(name: str) -> str:
    """What asks mkdocstrings for one name. A class's docstring lists its attributes, so only its methods follow."""
    value, options = getattr(causalrisk, name), {}
    if inspect.isclass(value):
        own = [member for member, found in vars(value).items() if inspect.isfunction(found) and found.__doc__]
        methods = METHODS if value is causalrisk.Model else {member for member in own if not member.startswith("_")}
        options = {
            "members": sorted(methods - INTERNAL),
            "inherited_members": value is causalrisk.Model,
            "merge_init_into_class": value in BUILT_BY_USERS,
        }
    return f"::: causalrisk.{name}\n    options: {json.dumps(options)}"


def linked(found: re.Match[str]) -> str:
    if found[1] in causalrisk.__all__:
        return f"[{found[0]}][causalrisk.{found[1]}]"
    return f"[{found[0]}][causalrisk.Model.{found[1]}]" if found[1] in METHODS else found[0]


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if page.file.src_uri not in (PAGE, GUIDE):
        return markdown
    parts = [NAME.sub(linked, markdown)]
    if page.file.src_uri == PAGE:
        for title in HEADINGS:
            names = [name for name in sorted(causalrisk.__all__) if heading(getattr(causalrisk, name)) == title]
            parts += [f"## {title}", *map(entry, names)]
    return "\n\n".join(parts)


def on_page_content(content: str, page: Page, **_: object) -> str:
    if page.file.src_uri == PAGE:
        for pattern, mended in MENDS.items():
            content = re.sub(pattern, mended, content)
    return content
