"""Build the Dash app."""

import mimetypes
from urllib.parse import quote

from dash import Dash, Input, State, page_registry
from flask import Flask, Response, request
from threadpoolctl import threadpool_limits
from werkzeug.middleware.proxy_fix import ProxyFix

from ecgweb.paths import ASSETS_DIR
from ecgweb.web.components import messages, record_panel, shell, sidebar
from ecgweb.web.pages import PAGES
from ecgweb.web.routes import downloads, uploads
from ecgweb.web.routes.health import install_health_check
from ecgweb.web.server.compression import install_compression
from ecgweb.web.server.config import MB, Config
from ecgweb.web.server.errors import install_error_handler
from ecgweb.web.server.guards import install_guards
from ecgweb.web.server.memory import use_one_heap
from ecgweb.web.server.request_log import install_request_log
from ecgweb.web.server.services import install_services
from ecgweb.web.state import address, live
from ecgweb.web.state.failures import toast_failure

_ASSET_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
<link rel="icon" type="image/svg+xml" href="data:image/svg+xml,ICON">
{%css%}
</head>
<body id="app" data-prefix="PREFIX">
<noscript><p class="loading">ECG Filter Lab needs JavaScript.</p></noscript>
{%app_entry%}
{%config%}{%scripts%}{%renderer%}
</body>
</html>"""


def create_app(config: Config | None = None) -> Dash:
    """Return the dashboard; its `server` is the WSGI application."""
    config = config or Config.from_environment()
    # Under load, each worker's BLAS threads would spin against the other workers'.
    threadpool_limits(1)
    use_one_heap()
    # Windows takes these from its registry, where some programs have set them to plain text.
    for suffix, kind in _ASSET_TYPES.items():
        mimetypes.add_type(kind, suffix)
    server = Flask("ecgweb", static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = MB
    if count := config.trusted_proxies:
        proxied = ProxyFix(server.wsgi_app, x_for=count, x_proto=count, x_host=count)
        server.wsgi_app = proxied  # type: ignore[method-assign]
    install_services(server, config)
    install_health_check(server, config)
    install_error_handler(server)
    install_request_log(server, config)
    install_compression(server)
    for routes in (downloads.routes, uploads.routes):
        server.register_blueprint(routes, url_prefix=f"{config.prefix}api")

    # Chromium would ask for a linked icon again at each change of address.
    icon = quote((ASSETS_DIR / "icon.svg").read_text("utf-8").strip())
    app = Dash(
        "ecgweb",
        server=server,  # type: ignore[arg-type]
        title=shell.NAME,
        update_title=None,
        index_string=_INDEX.replace("ICON", icon).replace("PREFIX", config.prefix),
        assets_folder=str(ASSETS_DIR),
        url_base_pathname=config.prefix,
        use_pages=True,
        pages_folder="",
        routing_callback_inputs={
            "shown_path": State("shown-path", "data", allow_optional=True),
            "reconnected": Input("reconnected", "data"),
        },
        hooks=live.HOOKS,
        on_error=toast_failure,
        suppress_callback_exceptions=True,
        add_log_handler=False,
        description="See what a filter does to an ECG.",
    )
    for module in (*PAGES, shell, address, messages, sidebar, record_panel):
        module.register(app)
    app.layout = [messages.skip_link(), *shell.shell(app, config)]
    # Dash Pages adds a script on the first request, and the policy must hold that one's hash too.
    with server.test_request_context(config.prefix):
        server.preprocess_request()
    install_guards(server, config, app.csp_hashes())

    @server.after_request
    def mark_unknown_pages(response: Response) -> Response:
        # Dash answers every address with the page, which then explains itself.
        is_page = request.endpoint == f"{config.prefix}<path:path>" and response.status_code == 200
        paths = {page["path"].strip("/") for page in page_registry.values() if page["in_menu"]}
        if is_page and request.path.removeprefix(config.prefix).strip("/") not in paths:
            response.status_code = 404
        return response

    return app
