"""A MkDocs hook that turns LaTeX into MathML, so that the site needs no script or network to show a formula."""

import html
import logging
import re

from math_core import LatexError, LatexToMathML
from mkdocs.structure.pages import Page

FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
"""What pymdownx.arithmatex makes of `$...$` and `$$...$$`."""
CODE = re.compile(r"<code.*?</code>", re.DOTALL)
CONVERTER = LatexToMathML(fancy_error=False, allow_unreliable_rendering=True)

log = logging.getLogger("mkdocs.hooks.formulas")


def on_page_content(content: str, page: Page, **_: object) -> str:
    """The page with its formulas in MathML. One that cannot be read is a warning, which fails the strict build."""

    def convert(found: re.Match[str]) -> str:
        tag, latex = found[1], html.unescape(found[2])
        try:
            mathml = CONVERTER.convert_with_local_state(latex, displaystyle=tag == "div")
        except LatexError as error:
            log.warning("%s: %s, in the formula %s", page.file.src_uri, error, latex)
            return found[0]
        return f'<{tag} class="formula">{mathml}</{tag}>'

    content = FORMULA.sub(convert, content)
    if stray := re.search(r".{0,40}\$.{0,40}", CODE.sub("", content)):
        log.warning("%s: a $ opens no formula in '%s'. Put blank lines around $$...$$.", page.file.src_uri, stray[0])
    return content
