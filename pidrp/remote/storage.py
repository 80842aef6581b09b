"""Object storage, and whatever else fsspec can open."""

import posixpath
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from glob import has_magic
from typing import Any

from pidrp.config.address import Url
from pidrp.config.remote import RemoteConfig
from pidrp.errors import InputError
from pidrp.remote.server import Server, missing_extra

BLOCK_BYTES = 4 << 20
S3_SCHEMES = ("s3", "s3a")
# These have no folders, and show an object only once it is whole.
_OBJECT_STORES = (*S3_SCHEMES, "gs", "gcs", "abfs", "abfss", "az")
_STAMPS = ("ETag", "etag", "generation", "mtime")
_REFUSALS = (FileNotFoundError, PermissionError, NotADirectoryError, ValueError, TypeError)


@dataclass(frozen=True)
class StoredObject:
    """`stamp` changes when the object is written again."""

    path: str
    size: int
    stamp: str


class Storage(Server):
    """The place that a URL names. `root` is its path within the file system."""

    def __init__(self, url: Url, limits: RemoteConfig) -> None:
        super().__init__(url, limits)
        self._driver = _driver(url.scheme)
        self.root: str = self._driver._strip_protocol(url.place)

    def may_pass(self, error: Exception) -> bool:
        return not isinstance(error, _REFUSALS) and "Credentials" not in type(error).__name__

    def url_of(self, path: str) -> str:
        """Name an object in full, without a login or options."""
        is_in_bucket = self.url.scheme in _OBJECT_STORES
        return f"{self.url.origin}/{path.partition('/')[2] if is_in_bucket else path.lstrip('/')}"

    def matching(self) -> list[StoredObject]:
        """List the object that the URL names, or those that its pattern matches."""
        # As with files, "demand [new].csv" is a name before it is a pattern.
        found = {} if "*" in self.root else self.call(lambda: self._details(self.root))
        if not found and has_magic(self.root):
            found = self.call(lambda: self._files.glob(self.root, detail=True))
        return [
            StoredObject(path, info["size"], str([info.get(key) for key in _STAMPS]))
            for path, info in sorted(found.items())
            if info["type"] == "file" and not path.endswith("/")
        ]

    def exists(self, name: str) -> bool:
        return bool(self.call(lambda: self._details(posixpath.join(self.root, name))))

    def blocks(self, path: str) -> Iterator[bytes]:
        file = self.call(lambda: self._files.open(path, "rb", cache_type="none"))
        while block := self.call(lambda: file.read(BLOCK_BYTES)):
            yield block
        self.call(file.close)

    def write(self, name: str, content: bytes) -> None:
        """Write below the root, so that a reader sees the old content or the new."""
        path = posixpath.join(self.root, name)
        if self.url.scheme in _OBJECT_STORES:
            self.call(lambda: self._files.pipe_file(path, content))
            return
        folder, file = posixpath.split(path)
        partial = posixpath.join(folder, f".{file}.partial")
        self.call(lambda: self._files.makedirs(folder, exist_ok=True))
        self.call(lambda: self._files.pipe_file(partial, content))
        self.call(lambda: self._files.mv(partial, path))

    def _details(self, path: str) -> dict[str, Any]:
        try:
            return {path: self._files.info(path)}
        except FileNotFoundError:
            return {}

    @cached_property
    def _files(self) -> Any:
        """The file system. It keeps no listings: a long-lived process must see tonight's files."""
        url, switches = self.url, {"true": True, "false": False}
        options = self._driver._get_kwargs_from_urls(url.place)
        options |= {name: switches.get(value.lower(), value) for name, value in url.options.items()}
        if url.has_login:
            options["username"] = url.user
        if url.password:
            options["password"] = url.password
        options |= {"skip_instance_cache": True, "use_listings_cache": False}
        if url.scheme not in S3_SCHEMES:
            return self._driver(**options)
        files = self._driver(**options)
        # s3fs would try five times, and botocore five times for each of those.
        files.retries = 1
        files.config_kwargs = files.config_kwargs | {"retries": {"total_max_attempts": 1}}
        files.connect_timeout, files.read_timeout = (
            self.connect_seconds,
            self.limits.timeout_seconds,
        )
        return files


def _driver(scheme: str) -> Any:
    import fsspec

    if scheme in ("http", "https") or scheme not in fsspec.available_protocols():
        raise InputError(f"cannot open {scheme}://; expected a file, postgresql:// or s3://")
    try:
        return fsspec.get_filesystem_class(scheme)
    except ImportError as error:
        if scheme in S3_SCHEMES:
            raise missing_extra(f"{scheme}://", "s3") from None
        raise InputError(f"cannot open {scheme}://: {error}") from None
