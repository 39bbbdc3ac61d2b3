"""Write docs/settings.md from the settings' declarations: `python -m docs.settings_page`."""

from pathlib import Path

from ecgweb.analysis.interference import Interference
from ecgweb.experiment.settings import Excerpt, Method
from ecgweb.filters.families import FAMILIES
from ecgweb.filters.stages import Stages
from ecgweb.settings.declaring import Group, Setting
from ecgweb.settings.kinds import Choice, write
from ecgweb.studies.goal import Goal

PAGE = Path(__file__).with_name("settings.md")
OPENING = """\
<!-- Written by `python -m docs.settings_page`. To change a row, change its declaration. -->

# Settings

A setting has one name in a link (`hum_drift=0.2`), in Python, and on the command line, where `-`
may stand for `_` (`--hum-drift 0.2`). `clean` has [other defaults](cleaning.md) for a few, and
`mains` has [a rule of its own](methods.md#when-the-mains-is-left-out)."""


def row(setting: Setting) -> str:
    default = setting.blank if setting.default is None else f"`{write(setting.default)}`"
    if setting.default == ():
        default = "none"
    values = setting.kind.describe()
    if isinstance(setting.kind, Choice):
        values = ", ".join(f"`{write(option)}`" for option in setting.kind.labels)
    return f"| `{setting.name}` | {setting.label} | {default} | {values} | {setting.help} |"


def section(heading: str, group: type[Group]) -> str:
    head = [
        "| Setting | On the page | Default | Values | Meaning |",
        "| --- | --- | --- | --- | --- |",
    ]
    return "\n".join([heading, "", *head, *map(row, group.declared().values())])


def family_sections() -> list[str]:
    """Return a section for each family that has settings; those with the same ones share it."""
    sharing: dict[str, list[str]] = {}
    for name, family in FAMILIES.items():
        if family.declared():
            sharing.setdefault(section("", family), []).append(f"`{name}`")
    return [f"### {', '.join(names)}{table}" for table, names in sharing.items()]


def page() -> str:
    parts = [
        OPENING,
        section("## The record and its excerpt", Excerpt),
        section("## Any filter", Method),
        "## Each family\n\n[Filters](filters.md) says how each is designed.",
        *family_sections(),
        section("## High-pass and low-pass", Stages),
        section("## Added interference", Interference),
        section("## Trade-off and `sweep`", Goal),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
