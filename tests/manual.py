"""The manual's pages, and the code in them."""

import re

from tests.servers import ROOT

README = ROOT / "README.md"
GUIDES = sorted((ROOT / "docs" / "guides").glob("*.md"))
REFERENCE = sorted((ROOT / "docs").glob("*.md"))


def fenced(page):
    """Return the language and the text of each of a page's code blocks, in order."""
    return re.findall(r"(?ms)^```(\w*)\n(.*?)^```", page.read_text("utf-8"))


def blocks(language, *pages):
    return [code for page in pages for kind, code in fenced(page) if kind == language]


def commands(block):
    return [line.partition("#")[0].strip() for line in block.splitlines()]
