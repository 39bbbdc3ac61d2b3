"""Download a public record into the user's data folder, where the catalogue finds it."""

import re
import threading
from collections.abc import Iterator
from concurrent.futures import Future, wait
from pathlib import Path

import numpy as np
import pooch

from ecgweb.errors import InputError
from ecgweb.paths import user_data_dir
from ecgweb.records.catalogue import BUNDLED_LABELS
from ecgweb.records.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, require_room
from ecgweb.records.readers import loading
from ecgweb.records.readers.formats.wfdb.header import NULL_NAME, read_header
from ecgweb.records.writers import safe_stem, write_record
from ecgweb.scratch import scratch_folder
from ecgweb.settings.declaring import quoted

RAT = "rat-uaem"
SUGGESTED = {
    RAT: "A real rat, 2000 Hz, 60 s, from GitHub. Its source states no licence.",
    "mitdb/101": "A human, 360 Hz, 30 min: MIT-BIH Arrhythmia Database, from PhysioNet.",
    "physiozoo/wfdb_format/dog/Dog_01/Dog_01": "A dog, 500 Hz: PhysioZoo, from PhysioNet.",
}
RAT_URL = (
    "https://raw.githubusercontent.com/defdzg/UAEM-2020B-biomedical-signal-analysis/"
    "19717f83fa43ef0d29f48e5566f122367a58ebed/Pre-pactice%206/ecg_rata"
)
RAT_SHA256 = "5070cbc29f2837675f799230dec682f544adfb7f2b155e06074e60c4cd110802"
_RAT_FS_HZ = 2000
# To connect, and then between any two packets.
TIMEOUT_S = (4.0, 20.0)
# A host that sends less than this within both times together has stalled.
_CHUNK_BYTES = 1 << 14
_NAME = re.compile(r"([\w-]+(?:/\d+(?:\.\d+)+)?(?:/[\w-]+)+)(\.(?:edf|bdf|rec))?", re.ASCII)


def fetch(name: str) -> Path:
    """Return the main file of the real rat or a PhysioNet record, downloading it only once."""
    name = name.strip().removesuffix(".hea")
    found = _NAME.fullmatch(name) if len(name) <= 150 else None
    if name != RAT and not found:
        raise InputError(
            f"There is no public record {quoted(name)}. Give {RAT}, or a PhysioNet database and "
            "record such as mitdb/101."
        )
    record, edf_suffix = found.groups("") if found else (name, "")
    stem = safe_stem(record)
    # A bundled record is an excerpt, and its name must go on meaning that.
    header = user_data_dir() / f"{stem}{'-whole' * (stem in BUNDLED_LABELS)}.hea"
    for earlier in (header, header.with_suffix(".edf")):
        if earlier.is_file():
            return earlier
    try:
        header.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(header.parent) as scratch:
            draft = scratch / header.name
            main = _fetch_physionet(record, edf_suffix, draft) if found else _fetch_rat(draft)
            parsed = loading.read(main, MAX_UNPACKED_BYTES)
            # The header goes last, so that a record is never listed before it is whole.
            for path in (*parsed.companions, main):
                path.replace(header.with_name(path.name))
    except OSError as error:
        raise InputError(_reason(name, error)) from error
    return header.with_name(main.name)


def _status(error: OSError) -> int | None:
    return getattr(getattr(error, "response", None), "status_code", None)


def _reason(name: str, error: OSError) -> str:
    status = _status(error)
    if status == 404:
        return f"The host has no record {quoted(name, 150)}. Check its name and letter case."
    if status in (401, 403):
        return f"{quoted(name, 150)} needs a login. Download it yourself, and open its files."
    if status:
        return f"The host of {quoted(name, 150)} answered with error {status}. Try again later."
    if error.filename:
        return f"The data folder cannot be written: {error.strerror}. Set ECGWEB_DATA_DIR."
    return f"The host of {quoted(name, 150)} cannot be reached. Check the connection."


def _download(url: str, target: Path) -> None:
    """Watch from another thread: no socket's timeout ends a trickle, or a name's look-up."""
    outcome: Future[None] = Future()

    def receive() -> None:
        try:
            pooch.HTTPDownloader(timeout=TIMEOUT_S, chunk_size=_CHUNK_BYTES)(url, file, None)
            outcome.set_result(None)
        except Exception as error:
            # pooch leaves the connection of a refusal open.
            if (response := getattr(error, "response", None)) is not None:
                response.close()
            outcome.set_exception(error)

    # Once the file is closed, an abandoned download ends at its next write.
    with target.open("wb") as file:
        threading.Thread(target=receive, daemon=True).start()
        received = 0
        while not wait([outcome], sum(TIMEOUT_S)).done:
            if file.tell() == received:
                raise TimeoutError
            require_room(received := file.tell(), MAX_FILE_BYTES)
    outcome.result()


def _fetch_rat(header: Path) -> Path:
    original = header.with_suffix(".txt")
    _download(RAT_URL, original)
    if pooch.file_hash(str(original), "sha256") != RAT_SHA256:
        raise InputError(
            f"The download of {RAT} does not have the expected SHA-256, and was discarded. "
            "Try again, or on another network."
        )
    samples = np.loadtxt(original)
    write_record(
        header,
        [samples],
        fs_hz=_RAT_FS_HZ,
        n_samples=samples.size,
        channel="ECG",
        units="mV",
        settings={},
        species="rat",
        comments=[f"From {RAT_URL}", "Its source states no licence and no unit; mV is assumed"],
    )
    return header


def _fetch_physionet(name: str, edf_suffix: str, header: Path) -> Path:
    """Download a WFDB record, or else the EDF file of that name, and return its main file."""
    # wfdb gives only the addresses, which a user may have set: its own requests have no timeout.
    from wfdb.io import download as physionet

    database, *folders, record = name.split("/")
    if not (folders and "." in folders[0]):
        _download(f"{physionet.PN_CONTENT_URL}{database}/", header)
        if not (version := re.search(rb"Version:\s*(\d+(\.\d+)+)", header.read_bytes())):
            raise InputError(
                f"PhysioNet gives no version of {quoted(database)}. Name one: mitdb/1.0.0/101."
            )
        folders.insert(0, version[1].decode())
    url = "/".join([physionet.config.db_index_url.rstrip("/"), database, *folders])
    if edf_suffix or not _download_if_there(f"{url}/{record}.hea", header):
        _download(f"{url}/{record}{edf_suffix or '.edf'}", header.with_suffix(".edf"))
        return header.with_suffix(".edf")
    _fetch_parts(url, record, header)
    # PhysioZoo sorts its records into a folder for each species.
    species = [f"# species: {part}\n" for part in folders if part in ("mouse", "rabbit", "dog")]
    with header.open("a", encoding="utf-8") as file:
        file.writelines([*species, f"# From PhysioNet, {database}/{folders[0]}\n"])
    return header


def _download_if_there(url: str, target: Path) -> bool:
    try:
        _download(url, target)
    except OSError as error:
        if _status(error) == 404:
            return False
        raise
    return True


def _fetch_parts(url: str, record: str, target: Path, *, is_segment: bool = False) -> None:
    """Download a header's files, under names that no other database's record can have."""
    header = read_header(target)
    renamed = {record: target.stem}
    for segment in dict.fromkeys(name for name, _ in header.segments if name != NULL_NAME):
        if not is_segment:
            renamed[segment] = f"{target.stem}-{safe_stem(segment)}"
            _download(f"{url}/{segment}.hea", target.with_stem(renamed[segment]))
            _fetch_parts(url, segment, target.with_stem(renamed[segment]), is_segment=True)
    for file_name in {signal.file_name for signal in header.signals} - {NULL_NAME}:
        rest = file_name[len(record) :] if file_name.startswith(f"{record}.") else f"-{file_name}"
        renamed[file_name] = target.stem + rest
        _download(f"{url}/{file_name}", target.with_name(renamed[file_name]))
    lines = target.read_text(encoding="utf-8", errors="replace").splitlines()
    target.write_text("".join(_with_names(lines, renamed)), encoding="utf-8")


def _with_names(lines: list[str], renamed: dict[str, str]) -> Iterator[str]:
    for line in lines:
        yield re.sub(r"^[^\s/]+", lambda name: renamed.get(name[0], name[0]), line.strip()) + "\n"
