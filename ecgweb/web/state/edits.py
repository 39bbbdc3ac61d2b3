"""What follows from the user's edit or click, as changes to the address. Links are left alone."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress

from ecgweb.errors import InputError
from ecgweb.experiment.hum_target import HumTarget
from ecgweb.experiment.mains import move_mains
from ecgweb.experiment.settings import GROUPS, Excerpt, Method, Settings, Source
from ecgweb.filters.design import Family
from ecgweb.filters.families import FAMILIES
from ecgweb.hum.mains import GRID_TOLERANCE_HZ, aimed_mains_hz
from ecgweb.settings.declaring import HUM_LINES, RATE, Group, Values
from ecgweb.settings.kinds import Parsed, write
from ecgweb.studies.goal import Goal
from ecgweb.web.server.services import services
from ecgweb.web.server.uploads.store import is_upload
from ecgweb.web.state.lesson_step import embedding, is_guided, locate
from ecgweb.web.state.links import Query, write_query
from ecgweb.web.state.mains import centers_of, chosen_mains, mains_in_full

# An edit of one of these goes to `amend` before anything is drawn.
_OPENING = ("record", "channel", "fs")
_PASTED = {
    name: setting
    for family in FAMILIES.values()
    for name, setting in family.declared().items()
    if isinstance(setting.kind, Parsed)
}
AMENDED = (*_OPENING, "centers", "mains", *_PASTED)
# Text up to this long stays in the link as it was typed. Longer text was pasted, comments and all.
_LONGEST_TYPED = 300


def resets() -> dict[str, list[str]]:
    """Return the parameters that an edit of each control clears."""
    meanings = defaultdict(set)
    for family in FAMILIES.values():
        for name, setting in family.declared().items():
            meanings[name].add(setting.help)
    return {
        # What was said of one record would be wrong of the next.
        "record": [*list(Source.declared())[1:], "species", "start", "zoom"],
        "channel": ["gap_value"],
        # Such as taps, which cannot be carried from one family to another.
        "filter": [name for name, helps in meanings.items() if len(helps) > 1],
    }


def family_of(query: Query) -> type[Family]:
    """Return the family that an address names, or the default one."""
    return FAMILIES.get(query.get("filter", "").lower(), FAMILIES[Method().filter])


def amend(before: Query, after: Query, action: str | None) -> tuple[Values, str]:
    """Return what is still to change after an edit or an `action_button`, and what to say of it."""
    if action in ACTIONS:
        return ACTIONS[action](after), ""
    changes, note = _shortcut(action, after) if action else _follow(before, after)
    if "mains" in changes or "centers" in changes or not action:
        present = {**after, **{name: write(value) for name, value in changes.items()}}
        missing = {
            name: text for name, text in mains_in_full(present).items() if not present.get(name)
        }
        changes = {**changes, **missing}
    return changes, note


def on_opening(before: Query, after: Query) -> dict[str, str]:
    """Return the change that shows a newly opened upload as it will be downloaded."""
    records = before.get("record", ""), after.get("record", "")
    if records[0] == records[1] or not any(map(is_upload, records)):
        return {}
    return {"preprocess": "none" if is_upload(records[1]) else ""}


def _follow(before: Query, after: Query) -> tuple[Values, str]:
    """Return the changes that follow from an edit, and what to say of them."""
    edited = {name for name in AMENDED if before.get(name) != after.get(name)}
    changes = on_opening(before, after)
    # Whatever is refused here is explained when the page is drawn.
    with suppress(InputError):
        for name in edited.intersection(_PASTED):
            if len(after.get(name, "")) > _LONGEST_TYPED:
                changes[name] = write(_PASTED[name].read(after[name]))
        if edited.intersection(_OPENING):
            hum = services().library.load(Excerpt.read({**after, **changes})).noticeable_hum
            if hum and hum.mains_hz != chosen_mains(after):
                moved = move_mains(chosen_mains(after), centers_of(after), hum.mains_hz)
                note = f"This record has {hum.mains_hz} Hz hum, so the mains was moved there."
                return changes | moved, note
        elif "centers" in edited:
            if aimed_hz := aimed_mains_hz(centers_of(after)):
                changes |= move_mains(chosen_mains(after), (), aimed_hz)
        elif "mains" in edited:
            changes |= move_mains(chosen_mains(before), centers_of(before), chosen_mains(after))
    return changes, ""


def _shortcut(action: str, query: Query) -> tuple[Values, str]:
    """Return the changes and the note of the shortcut named "setting/index"."""
    name, _, index = action.partition("/")
    groups: list[type[Group]] = [group for group in GROUPS if group not in FAMILIES.values()]
    present: dict[str, object] = dict(query)
    with suppress(InputError):
        reference = services().library.load(Excerpt.read(query))
        present[RATE] = reference.fs_hz
        target = HumTarget.of(Settings.read(query), reference, GRID_TOLERANCE_HZ)
        present[HUM_LINES] = [line.hz for line in target.lines]
    groups += [family_of(query), Goal]
    for group in groups:
        if name in group.declared():
            shortcut = group.declared()[name].shortcuts[int(index)]
            return shortcut.changes(present), shortcut.note(present)
    return {}, ""


def _pin(query: Query) -> Values:
    settings = Settings.read(query)
    return {"pin": write_query({"record": settings.excerpt.record} | settings.written())}


def _reset(query: Query) -> Values:
    """Go back to the record as it opened, or to the start of the step or the exercise."""
    cleared = dict.fromkeys(query) | embedding(query)
    if is_guided(query):
        with suppress(InputError):
            return cleared | locate(query).start
    kept = {name: query[name] for name in ("record", "channel", "fs", "unit") if name in query}
    while kept:
        try:
            services().library.open(Source.read(kept))
            break
        except InputError as refusal:
            is_correction = refusal.setting != "record" and refusal.setting in kept
            kept = {k: text for k, text in kept.items() if is_correction and k != refusal.setting}
    return {**cleared, **kept, **_follow({}, kept)[0]}


ACTIONS: dict[str, Callable[[Query], Values]] = {"pin": _pin, "reset": _reset}
