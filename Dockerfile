FROM python:3.12-slim

ENV PYTHONUNBUFFERED=1 \
    ECGWEB_HOSTED=1 \
    ECGWEB_BIND=0.0.0.0 \
    ECGWEB_DATA_DIR=/var/lib/ecgweb/data \
    ECGWEB_CACHE_DIR=/var/lib/ecgweb/cache \
    TMPDIR=/var/lib/ecgweb/cache \
    PORT=8050

WORKDIR /app
COPY requirements.txt ./
# A new volume takes its mode from the folder that it covers, so both folders are made here. They
# are open to any user id, as /tmp is, and the server keeps its own files in private ones inside.
RUN pip install --no-cache-dir -r requirements.txt \
    && useradd --uid 10001 --user-group --create-home --home-dir /var/lib/ecgweb ecgweb \
    && chmod 755 /var/lib/ecgweb \
    && install -d -o ecgweb -g ecgweb -m 1777 "$ECGWEB_DATA_DIR" "$ECGWEB_CACHE_DIR"

COPY app.py LICENSE ./
COPY ecgweb ecgweb
COPY assets assets
COPY data data

USER 10001
# All that the server writes goes here, so the root may be read-only.
VOLUME /var/lib/ecgweb/cache
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import http.client, os, sys; host = os.environ['ECGWEB_BIND'].strip('[]'); server = http.client.HTTPConnection({'0.0.0.0': '127.0.0.1', '::': '::1'}.get(host, host), int(os.environ['PORT']), timeout=4); server.request('GET', '/healthz'); sys.exit(server.getresponse().status != 200)"]
# gunicorn fails on an empty WEB_CONCURRENCY before it reads its configuration.
ENTRYPOINT ["/bin/sh", "-c", "export WEB_CONCURRENCY=\"${WEB_CONCURRENCY:-2}\"; exec \"$@\"", "sh"]
CMD ["gunicorn", "--config", "python:ecgweb.web.gunicorn_config", "app:server"]
