"""A MkDocs hook that copies into the site the files of the repository that a page links to, such as a shipped model."""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

OUTSIDE = re.compile(r"\]\(\.\./([^)\s]+)\)")
FOLDER = "files"


def on_files(files: Files, config: MkDocsConfig) -> Files:
    root = Path(config.docs_dir).parent
    for name in {name for page in files.documentation_pages() for name in OUTSIDE.findall(page.content_string)}:
        if (root / name).is_file():
            files.append(File.generated(config, f"{FOLDER}/{name}", abs_src_path=str(root / name)))
    return files


def on_page_markdown(markdown: str, **_: object) -> str:
    return OUTSIDE.sub(rf"]({FOLDER}/\1)", markdown)
