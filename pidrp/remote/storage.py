"""Object storage, and whatever else fsspec can open."""

import posixpath
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from glob import has_magic
from typing import Any

from pidrp.config.address import Url
from pidrp.config.remote import RemoteConfig
from pidrp.errors import InputError
from pidrp.remote.patterns import Ways, after
from pidrp.remote.server import RemoteError, Server, UnavailableError, missing_extra

BLOCK_BYTES = 4 << 20
KEYS_PER_PAGE = 1000
S3_SCHEMES = ("s3", "s3a")
# These have no folders, and show an object only once it is whole.
_OBJECT_STORES = (*S3_SCHEMES, "gs", "gcs", "abfs", "abfss", "az")
_STAMPS = ("ETag", "etag", "generation", "mtime")
_REFUSALS = (FileNotFoundError, PermissionError, NotADirectoryError, ValueError, TypeError)
# s3fs takes these only inside its `client_kwargs`, which an address cannot spell.
_S3_CLIENT_OPTIONS = (
    "region_name", "verify", "aws_access_key_id", "aws_secret_access_key", "aws_session_token",
)  # fmt: skip

# A file or a folder: its path below the folder that was listed, and what fsspec knows about it.
Entry = tuple[str, dict[str, Any]]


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
        is_about_login = re.search("Credentials|Profile", type(error).__name__)
        return not isinstance(error, _REFUSALS) and not is_about_login

    def reason(self, error: Exception) -> str:
        unknown = re.search(r"unexpected keyword argument '(.+?)'", str(error))
        if unknown and unknown[1] in self.url.options:
            return f"the address has the unknown option `{unknown[1]}`"
        return super().reason(error)

    def url_of(self, path: str) -> str:
        """Name an object in full, without a login or options."""
        is_in_bucket = self.url.scheme in _OBJECT_STORES
        return f"{self.url.origin}/{path.partition('/')[2] if is_in_bucket else path.lstrip('/')}"

    def matching(self) -> list[StoredObject]:
        """List the object that the URL names, or those that its pattern matches."""
        # As with files, "demand [new].csv" is a name before it is a pattern.
        found = {} if "*" in self.root else self._details(self.root)
        if not found and has_magic(self.root):
            # fsspec's own glob skips a folder that it cannot list, and takes hidden files.
            parent, slash, start = re.split(r"[*?[]", self.root)[0].rpartition("/")
            top = parent + slash
            pattern = {tuple(self.root.removeprefix(top).split("/"))}
            found = dict(self._matches(top, pattern, self._list(top, pattern, start) or []))
        return [
            StoredObject(path, info["size"], str([info.get(key) for key in _STAMPS]))
            for path, info in sorted(found.items())
            if info["type"] == "file" and not path.endswith("/")
        ]

    def exists(self, name: str) -> bool:
        return bool(self._details(posixpath.join(self.root, name)))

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
        unfinished = posixpath.join(folder, f".{file}.partial")
        self.call(lambda: self._files.makedirs(folder, exist_ok=True))
        self.call(lambda: self._files.pipe_file(unfinished, content))
        self.call(lambda: self._files.mv(unfinished, path))

    def _matches(self, folder: str, pattern: Ways, entries: list[Entry]) -> Iterator[Entry]:
        """Yield the matching files among and below the `entries`, with their whole paths."""
        for name, info in entries:
            path, rest = folder + name, after(pattern, name)
            if info["type"] != "directory":
                if () in rest:
                    yield path, info
            elif any(rest):
                yield from self._matches(f"{path}/", rest, self._list_found(f"{path}/", rest))

    def _list_found(self, folder: str, pattern: Ways) -> list[Entry]:
        """The login has just listed this folder's parent, so even a refusal may pass."""
        try:
            if (entries := self._list(folder, pattern)) is None:
                raise RemoteError("it is gone")
        except RemoteError as error:
            raise UnavailableError(f"cannot list {self.url_of(folder)}: {error}") from None
        return entries

    def _list(self, folder: str, pattern: Ways, start: str = "") -> list[Entry] | None:
        """None if there is no such folder. Names that lack the `start` may be left out."""
        if self.url.scheme in S3_SCHEMES and folder:
            has_any_depth = any("**" in way[:1] for way in pattern)
            return self._list_s3(folder, start, with_subfolders=has_any_depth)
        if (infos := self._look(lambda: self._files.ls(folder, detail=True))) is None:
            return None
        paths = ((info["name"].rstrip("/"), info) for info in infos)
        return [(posixpath.basename(path), info) for path, info in paths if f"{path}/" != folder]

    def _list_s3(self, folder: str, start: str, with_subfolders: bool) -> list[Entry] | None:
        """Page by page, so that each has the whole time-out."""
        bucket, _, prefix = folder.partition("/")
        request = {"Bucket": bucket, "Prefix": prefix + start, "MaxKeys": KEYS_PER_PAGE}
        request |= {} if with_subfolders else {"Delimiter": "/"}

        def next_page() -> Any:
            return self._files.call_s3("list_objects_v2", **request, **self._files.req_kw)

        entries: list[Entry] = []
        while page := self._look(next_page):
            for below in page.get("CommonPrefixes", []):
                entries.append((below["Prefix"][len(prefix) : -1], {"type": "directory"}))
            for info in page.get("Contents", []):
                info |= {"type": "file", "size": info["Size"]}
                entries.append((info["Key"][len(prefix) :], info))
            if not page.get("IsTruncated"):
                return entries
            if not (token := page.get("NextContinuationToken")):
                raise UnavailableError("the listing broke off")
            request["ContinuationToken"] = token
        return None

    def _details(self, path: str) -> dict[str, Any]:
        info = self._look(lambda: self._files.info(path))
        return {path: info} if info else {}

    def _look(self, step: Callable[[], Any]) -> Any:
        """Like `call`, but None for what is not there."""

        def unless_missing() -> Any:
            with suppress(FileNotFoundError):
                return step()

        return self.call(unless_missing)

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
        if "region" in options:
            options["region_name"] = options.pop("region")
        client = {name: options.pop(name) for name in _S3_CLIENT_OPTIONS if name in options}
        style = options.pop("addressing_style", None)
        files = self._driver(**options)
        # Added to what fsspec's own configuration files may have set.
        files.client_kwargs = files.client_kwargs | client
        if style:
            files.config_kwargs = files.config_kwargs | {"s3": {"addressing_style": style}}
        # s3fs would try five times, and botocore five times for each of those.
        files.retries = 1
        files.config_kwargs = files.config_kwargs | {"retries": {"total_max_attempts": 1}}
        files.connect_timeout = self.connect_seconds
        files.read_timeout = self.limits.timeout_seconds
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
