"""How the server is set up, read from the environment. docs/hosting.md lists every variable."""

import os
import re
from dataclasses import dataclass
from typing import Self

from ecgweb.errors import InputError
from ecgweb.experiment.reference import MAX_SAMPLES
from ecgweb.records.intake import MAX_FILE_BYTES
from ecgweb.settings.declaring import quoted

MB = 1_000_000
_HOSTED_EXCERPT_SAMPLES = 400_000
_HOSTED_UNPACKING_FACTOR = 4
_SHARES_OF_STORE = 20
# A scheme, a host and perhaps a port. "*." stands for any subdomain of a domain.
_ORIGIN = re.compile(r"https?://(\*\.[a-z0-9-]+\.)?[a-z0-9-]+(\.[a-z0-9-]+)*(:[0-9]{1,5})?")


@dataclass(frozen=True, kw_only=True)
class Config:
    hosted: bool = False
    uploads: bool = True
    # These five apply only when hosted.
    upload_mb: int = 25
    upload_seconds: int = 7200
    store_mb: int = 2000
    heavy_per_minute: int = 600
    request_seconds: int = 10
    # So does this: whether each worker computes the most common answers as it starts.
    warm_up: bool = True
    redis_url: str = ""
    # Starts and ends with a slash.
    prefix: str = "/"
    trusted_proxies: int = 0
    allowed_hosts: tuple[str, ...] = ()
    # The sites that may show the lab in a frame.
    embed_origins: tuple[str, ...] = ()
    # Set by `serve --host`: other machines then ask for this one by its address.
    on_network: bool = False

    @classmethod
    def from_environment(cls) -> Self:
        hosts = os.environ.get("ECGWEB_ALLOWED_HOSTS", "")
        return cls(
            hosted=_switch("ECGWEB_HOSTED", cls.hosted),
            uploads=_switch("ECGWEB_UPLOADS", cls.uploads),
            upload_mb=_count("ECGWEB_UPLOAD_MB", cls.upload_mb),
            upload_seconds=_count("ECGWEB_UPLOAD_SECONDS", cls.upload_seconds),
            store_mb=_count("ECGWEB_STORE_MB", cls.store_mb),
            heavy_per_minute=_count("ECGWEB_HEAVY_PER_MINUTE", cls.heavy_per_minute),
            request_seconds=_count("ECGWEB_REQUEST_SECONDS", cls.request_seconds),
            warm_up=_switch("ECGWEB_WARM_UP", cls.warm_up),
            redis_url=_redis_url(),
            prefix=_prefix(),
            trusted_proxies=_count("ECGWEB_TRUSTED_PROXIES", cls.trusted_proxies, least=0),
            allowed_hosts=tuple(hosts.lower().replace(",", " ").split()),
            embed_origins=_embed_origins(),
        )

    @property
    def max_upload_bytes(self) -> int:
        return self.upload_mb * MB if self.hosted else MAX_FILE_BYTES

    @property
    def max_unpacked_bytes(self) -> int:
        return self.max_upload_bytes * (_HOSTED_UNPACKING_FACTOR if self.hosted else 1)

    @property
    def store_share_bytes(self) -> int:
        """Return the room that one browser may take: always enough for the largest upload."""
        return max(self.store_mb * MB // _SHARES_OF_STORE, self.max_unpacked_bytes)

    @property
    def max_excerpt_samples(self) -> int:
        return _HOSTED_EXCERPT_SAMPLES if self.hosted else MAX_SAMPLES


def _switch(name: str, default: bool) -> bool:
    text = os.environ.get(name, "").strip().lower()
    if text not in ("", "0", "false", "no", "off", "1", "true", "yes", "on"):
        raise InputError(f"{name} cannot be {quoted(text)}. Give 1 or 0.")
    return text in ("1", "true", "yes", "on") if text else default


def _count(name: str, default: int, least: int = 1) -> int:
    text = os.environ.get(name, "").strip() or str(default)
    if not text.isdecimal() or int(text) < least:
        raise InputError(f"{name} cannot be {quoted(text)}. Give a whole number from {least} up.")
    return int(text)


def _redis_url() -> str:
    url = os.environ.get("ECGWEB_REDIS_URL", "").strip()
    if url and not url.startswith(("redis://", "rediss://", "unix://")):
        # The value is left out, because it may hold a password.
        raise InputError("ECGWEB_REDIS_URL must start with redis://, rediss:// or unix://.")
    return url


def _embed_origins() -> tuple[str, ...]:
    listed = os.environ.get("ECGWEB_EMBED_ORIGINS", "").replace(",", " ").split()
    origins = tuple(each.lower().removesuffix("/") for each in listed)
    for origin in origins:
        if not _ORIGIN.fullmatch(origin):
            raise InputError(
                f"ECGWEB_EMBED_ORIGINS cannot hold {quoted(origin)}. Give each site with its "
                "scheme and no path, such as https://courses.example.edu."
            )
    return origins


def _prefix() -> str:
    path = os.environ.get("ECGWEB_PREFIX", "").strip("/ ")
    if not re.fullmatch(r"[\w./~-]*", path, re.ASCII):
        raise InputError(f"ECGWEB_PREFIX cannot be {quoted(path)}. Give a path such as /ecg.")
    return f"/{path}/" if path else "/"
