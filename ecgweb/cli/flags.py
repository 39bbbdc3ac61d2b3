"""Command-line flags, made from the settings' declarations."""

import argparse
import re
from collections import defaultdict
from collections.abc import Collection, Mapping

from ecgweb.filters.design import Family
from ecgweb.settings.declaring import Group, Setting
from ecgweb.settings.kinds import Parsed, write

RECORD_HELP = "a bundled record's name, such as rat-model or mitdb-100, or a file's path"


def add_flags(
    parser: argparse.ArgumentParser,
    title: str,
    *groups: type[Group],
    skip: Collection[str] = (),
    defaults: Mapping[str, str] | None = None,
) -> None:
    """Add one flag for each setting of the groups, under one heading.

    `defaults` overrides, in the help, the declared defaults that this command changes.
    """
    # Families may share a name, each with a range and a default of its own.
    families_by_help: dict[str, dict[str, list[str]]] = defaultdict(dict)
    for group in groups:
        for name, setting in group.declared().items():
            if name not in skip:
                meaning = _help(setting, (defaults or {}).get(name))
                families = families_by_help[name].setdefault(meaning, [])
                if issubclass(group, Family):
                    families.append(group.name)
    # So that a list may begin with a minus sign, as it may from Python 3.14 on.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    section = parser.add_argument_group(title)
    for name, meanings in families_by_help.items():
        text = " ".join(
            f"[{', '.join(families)}] {meaning}" if families else meaning
            for meaning, families in meanings.items()
        )
        section.add_argument(
            f"--{name.replace('_', '-')}",
            action=_CollectSetting,
            metavar="X",
            help=text.replace("%", "%%"),
        )
        if "_" in name:
            # Messages spell a setting as links and Python do, so that spelling works too.
            section.add_argument(f"--{name}", action=_CollectSetting, help=argparse.SUPPRESS)
    parser.set_defaults(values={})


class _CollectSetting(argparse.Action):
    """Gathers the settings given, as text, in `arguments.values`."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: object,
        option_string: str | None = None,
    ) -> None:
        namespace.values = {**namespace.values, self.dest: values}


def _help(setting: Setting, default: str | None) -> str:
    """Return a flag's help: what it does, what it accepts, and its default."""
    if isinstance(setting.kind, Parsed):
        return f"{setting.help} Give {setting.kind.describe()}."
    default = default or write(setting.default) or setting.blank
    return f"{setting.help} Give {setting.kind.describe()}; the default is {default}."
