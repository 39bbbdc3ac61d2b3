"""The `ecgweb` command. A command's module is imported only when it is run, to start quickly."""

import argparse
import importlib
import json
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import NoReturn

from ecgweb import __version__
from ecgweb.errors import InputError

COMMANDS = {
    "serve": "open the dashboard (the default)",
    "clean": "remove the hum from every ECG lead of a file, or of many",
    "score": "filter an excerpt, and measure what that did",
    "design": "report on a filter, or export its coefficients",
    "sweep": "residual energy and hum rejection over Q, and what to use",
    "info": "what a file holds, and how it was read",
    "filter": "filter a whole file into another",
    "fetch": "download a public record into the data folder",
    "papers": "the four papers' published figures beside computed ones",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[:1].upper()}{message[1:]}. See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status: 2 for bad input."""
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("--") and words[0] not in ("--help", "--version")):
        words.insert(0, "serve")
    for stream in (sys.stdout, sys.stderr):
        # A Windows console or pipe may have no ε or minus sign.
        if hasattr(stream, "reconfigure") and stream.encoding.lower() != "utf-8":
            stream.reconfigure(encoding="utf-8")
    try:
        arguments = _parser(words[0]).parse_args(words)
        # The server has its own way to stop.
        with nullcontext() if words[0] == "serve" else _tidy_when_stopped():
            output = arguments.run(arguments)
        print(json.dumps(output.data, indent=2, allow_nan=False) if arguments.json else output.text)
    except InputError as error:
        print(f"ecgweb: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        sys.stderr.close()
        return 1
    for message in output.errors:
        print(f"ecgweb: {message}", file=sys.stderr)
    return 2 if output.errors else 0


@contextmanager
def _tidy_when_stopped() -> Iterator[None]:
    """Turn a request to stop into an exception, so that scratch folders are removed on the way."""
    names = ("SIGTERM", "SIGHUP", "SIGBREAK")
    known = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # Only the main thread may handle signals, and one that `nohup` ignores stays ignored.
    is_main = threading.current_thread() is threading.main_thread()
    numbers = [each for each in known if is_main and signal.getsignal(each) is signal.SIG_DFL]

    def stop(number: int, frame: object) -> NoReturn:
        for each in numbers:
            # A second request must not interrupt the tidying.
            signal.signal(each, signal.SIG_IGN)
        raise SystemExit(128 + number)

    for number in numbers:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = _Parser(prog="ecgweb", description="ECG Filter Lab: see what a filter does to an ECG.")
    parser.add_argument("--version", action="version", version=f"ecgweb {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        # Abbreviated flags would stop working as soon as a new setting shared their start.
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if name == chosen:
            module = importlib.import_module(f"{__name__}.{name}")
            command.add_argument("--json", action="store_true", help="print JSON instead of text")
            command.add_argument("--version", action="version", version=f"ecgweb {__version__}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
