"""The records that can be asked for by name: the bundled ones, and those in the data folder."""

from pathlib import Path

from ecgweb.errors import InputError
from ecgweb.paths import BUNDLED_DATA_DIR, user_data_dir
from ecgweb.settings.declaring import quoted

BUNDLED_LABELS = {
    "rat-model": "Rat (simulated)",
    "rat-model-anesthetized": "Anaesthetised rat (simulated)",
    "mitdb-100": "Human, clean (MIT-BIH 100)",
    "mitdb-208": "Human, ectopic (MIT-BIH 208)",
    "plux-rest": "Human at rest (PLUX)",
    "plux-50hz": "Human, 50 Hz hum (PLUX)",
}


def catalogue() -> dict[str, Path]:
    """Return each record's main file by name. A user's file cannot replace a bundled record."""
    headers = {name: BUNDLED_DATA_DIR / f"{name}.hea" for name in BUNDLED_LABELS}
    added = [*sorted(BUNDLED_DATA_DIR.glob("*.hea")), *sorted(user_data_dir().glob("*.hea"))]
    segments = {segment for header in added for segment in _segments(header)}
    for header in [*added, *sorted(user_data_dir().glob("*.edf"))]:
        if header.stem not in segments:
            headers.setdefault(header.stem, header)
    return headers


def label(name: str) -> str:
    """Return the name under which the page lists a record."""
    return BUNDLED_LABELS.get(name, name)


def find(name: str) -> Path:
    """Return the main file of a listed record. No name leads outside the catalogue."""
    if name in BUNDLED_LABELS:
        return BUNDLED_DATA_DIR / f"{name}.hea"
    headers = catalogue()
    if name not in headers:
        raise InputError(
            f"There is no record {quoted(name)}. Choose one of {', '.join(BUNDLED_LABELS)}, "
            "or open a file.",
            setting="record",
        )
    return headers[name]


def locate(name_or_path: str) -> Path:
    """Return a listed record's header or, for the command line and Python, a file's path."""
    path = Path(name_or_path)
    is_path = path.name != name_or_path or bool(path.suffix) or _exists(path)
    return path if is_path and name_or_path not in catalogue() else find(name_or_path)


def _exists(stem: Path) -> bool:
    try:
        return stem.exists() or Path(f"{stem}.hea").exists()
    except OSError:
        return False


def _segments(header: Path) -> list[str]:
    """Return the parts of a multi-segment record, which are not records of their own."""
    try:
        lines = header.read_text(encoding="latin-1").splitlines()
    except OSError:
        return []
    names = [line.split()[0] for line in lines if line.strip() and not line.startswith("#")]
    return names[1:] if names and "/" in names[0] else []
