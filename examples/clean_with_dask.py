"""Clean a folder of recordings on a Dask cluster, and list those that need a look.

    python examples/clean_with_dask.py recordings/ cleaned/ --pattern "*.edf"
    python examples/clean_with_dask.py recordings/ cleaned/ --scheduler tcp://scheduler:8786

Without a scheduler it starts a cluster on this machine. With one, every worker needs ecgweb, and
must see both folders at the same paths. On one machine, `ecgweb clean --jobs N` does as well.
"""

import argparse
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from dask.distributed import Client

import ecgweb
from ecgweb.errors import FilterWarning


def clean_one(path: Path, folder: Path) -> dict[str, Any]:
    """Return the report on one recording, or the reason why it could not be cleaned."""
    try:
        # The notes are in the report, and on a worker nobody would read a warning.
        with warnings.catch_warnings(action="ignore", category=FilterWarning):
            report: dict[str, Any] = ecgweb.clean(path, folder / path.name)
    except ecgweb.InputError as error:
        return {"error": str(error)}
    return report


def clean_all(client: Client, paths: Sequence[Path], folder: Path) -> list[dict[str, Any]]:
    """Return a report for each recording. Only paths and reports cross the network."""
    folder.mkdir(parents=True, exist_ok=True)
    futures = client.map(clean_one, paths, folder=folder, pure=False)
    reports: list[dict[str, Any]] = client.gather(futures)  # type: ignore[no-untyped-call]
    return reports


def summary(report: dict[str, Any]) -> str:
    if "error" in report:
        return f"not cleaned. {report['error']}"
    n_doubtful = sum(len(channel["doubtful"]) for channel in report["channels"])
    n_tones = sum(len(channel["other_tones"]) for channel in report["channels"])
    return f"doubtful stretches: {n_doubtful}, tones left: {n_tones}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Clean a folder of recordings with Dask.")
    parser.add_argument("source", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--pattern", default="*.edf", help="of .edf, .bdf, .hea or .csv files")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler")
    arguments = parser.parse_args()
    paths = sorted(arguments.source.resolve().glob(arguments.pattern))
    # The tracker is mostly Python, so each worker is a process with one thread.
    local = {} if arguments.scheduler else {"threads_per_worker": 1, "dashboard_address": None}
    with Client(arguments.scheduler, **local) as client:  # type: ignore[no-untyped-call]
        reports = clean_all(client, paths, arguments.folder.resolve())
    for path, report in zip(paths, reports, strict=True):
        print(f"{path.name}: {summary(report)}")


if __name__ == "__main__":
    main()
