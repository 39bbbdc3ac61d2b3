"""`ecgweb serve`: start the dashboard."""

import argparse
import json
import sys

from ecgweb.cli.output import Output
from ecgweb.settings.declaring import Setting
from ecgweb.settings.kinds import Number

_PORT = Setting(
    name="port",
    kind=Number(0, 65535, whole=True),
    default=8050,
    label="The port",
    help="the port; 8050 unless given, and 0 takes any free one",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on; only this computer can reach the default, 127.0.0.1",
    )
    parser.add_argument("--port", help=_PORT.help)


def run(arguments: argparse.Namespace) -> Output:
    """Serve until interrupted, and then exit the process."""
    # Imported here, so that `ecgweb serve --help` need not wait for Dash.
    from ecgweb.web.serving import serve

    def announce(url: str) -> None:
        words = f"ECG Filter Lab is at {url} (Ctrl+C stops it)"
        print(json.dumps({"url": url}) if arguments.json else words, flush=True)

    serve(arguments.host, _PORT.read(arguments.port), announce)
    sys.exit(0)
