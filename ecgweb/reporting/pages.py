"""Fill in a printable page. Each template in this folder extends page.html."""

from datetime import UTC, datetime

import jinja2

from ecgweb import __version__

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("ecgweb", "reporting"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def render_page(template: str, **values: object) -> str:
    """Return a single HTML file that loads nothing else. All text in `values` is escaped."""
    date = datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC")
    return _TEMPLATES.get_template(template).render(version=__version__, date=date, **values)
