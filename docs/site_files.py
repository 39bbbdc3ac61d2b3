"""A MkDocs hook that lays the site out as the repository is, so that one link works in both."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

import ecgweb
from ecgweb.filters import hum

ROOT = Path(__file__).resolve().parents[1]
PUBLISHED = (
    "*.md",
    "CITATION.cff",
    "LICENSE",
    "data/README.md",
    "docs/**/*.md",
    "docs/images/*",
    "docs/site.css",
    "examples/*.*",
)


def python_reference() -> str:
    """Return a page that mkdocstrings fills from the docstrings of the public names."""
    names = [f"{module.__name__}.{name}" for module in (ecgweb, hum) for name in module.__all__]
    opening = "# Python reference\n\n[Python](python.md) introduces these names, with examples."
    return "\n\n".join([opening, *(f"::: {name}" for name in names)])


def on_files(files: Files, config: MkDocsConfig) -> Files:
    themes = [file for file in files if file.src_dir != config.docs_dir]
    paths = sorted(path.relative_to(ROOT) for each in PUBLISHED for path in ROOT.glob(each))
    ours = [File(str(path), str(ROOT), config.site_dir, use_directory_urls=False) for path in paths]
    reference = File.generated(config, "docs/python-reference.md", content=python_reference())
    return Files([*themes, *ours, reference])
