"""A path or URL of `pidrp.toml`, which hides its passwords and keys wherever it is shown."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

HIDDEN = "***"
VARIABLE = re.compile(r"\$\{(\w+)\}")
_SCHEME = re.compile(r"\s*([A-Za-z][\w+.:-]+)://")
# A ? without a name and a = after it is a wildcard, or part of a password.
_QUERY = r"\?(?=[\w.-]+=)"
# People paste passwords with @, / and ? in them, which urllib would take for the host or path.
_LOGIN = re.compile(
    rf"([^:/?]*):(?!\d+/[^?@]*{_QUERY})(.*?)@(?=[^@]*(?:$|{_QUERY}))|([^/?]*)@", re.DOTALL
)
# What is left of an address that is no URL: a mistyped one, or libpq's `host=db password=...`.
_STRAY_PASSWORD = re.compile(
    r"(?is)(\bpassword\s*=|(?:\bpostgres\w*:/?[^:/]+|^\s*[\w+.%-]{2,}):(?=.*@)).*"
)
_HARMLESS_OPTIONS = {
    "addressing_style", "anon", "application_name", "connect_timeout", "dbname", "endpoint_url",
    "host", "hostaddr", "port", "profile", "region", "region_name", "requester_pays", "service",
    "ssl", "sslmode", "target_session_attrs", "use_ssl", "user", "verify",
}  # fmt: skip


@dataclass(frozen=True, repr=False)
class Url:
    """The parts of a URL as they are written. `host` includes the port."""

    scheme: str
    user: str
    password: str
    host: str
    path: str
    options: dict[str, str]

    @classmethod
    def parse(cls, text: str) -> Self | None:
        if not (scheme := _SCHEME.match(text)):
            return None
        rest, user, password = text[scheme.end() :].strip(), "", ""
        if login := _LOGIN.match(rest):
            rest, user, password = rest[login.end() :], login[1] or login[3] or "", login[2] or ""
        place, *query = re.split(_QUERY, rest, maxsplit=1)
        host, slash, path = place.partition("/")
        pairs = re.split(r"&(?=[\w.-]+=)", query[0]) if query else []
        options = {name: value for name, _, value in (pair.partition("=") for pair in pairs)}
        return cls(scheme[1].lower(), user, password, host, slash + path, options)

    @classmethod
    def of_folder(cls, folder: Path) -> Self:
        return cls("file", "", "", "", folder.as_posix(), {})

    @property
    def is_postgres(self) -> bool:
        """Also as SQLAlchemy and JDBC write it."""
        return bool(re.fullmatch(r"(jdbc:)?postgres(ql)?(\+\w+)?", self.scheme))

    @property
    def origin(self) -> str:
        """The scheme and the host, without a login. Azure writes its container as a user."""
        container = f"{self.user}@" if self.user and not self.has_login else ""
        return f"{self.scheme}://{container}{self.host}"

    @property
    def place(self) -> str:
        return self.origin + self.path

    @property
    def has_login(self) -> bool:
        return bool(self.password or (self.user and not self.scheme.startswith("abfs")))

    @property
    def secrets(self) -> list[str]:
        found = [self.password, *(self.options[name] for name in self._secret_options)]
        return [secret for secret in (*found, self.user * self._user_is_secret) if secret]

    def __str__(self) -> str:
        """The URL without its secrets. The name of a variable is none."""
        login = _hidden(self.user) if self._user_is_secret else self.user
        login += f":{_hidden(self.password)}" if self.password else ""
        options = self.options | {n: _hidden(self.options[n]) for n in self._secret_options}
        query = "&".join(f"{name}={value}" for name, value in options.items())
        return (
            f"{self.scheme}://{login and login + '@'}{self.host}{self.path}{query and '?' + query}"
        )

    @property
    def _user_is_secret(self) -> bool:
        """An access key or a token stands where a database has its user."""
        return not self.is_postgres and bool(self.password or self.scheme.startswith("http"))

    @property
    def _secret_options(self) -> list[str]:
        return [
            name
            for name, value in self.options.items()
            if name not in _HARMLESS_OPTIONS or (name == "endpoint_url" and "@" in value)
        ]


class Address(str):
    """As text it holds no secret, so it is safe to print and to store. `written` has them."""

    written: str

    def __new__(cls, written: str) -> Self:
        url = Url.parse(written)
        shown = str(url) if url else _STRAY_PASSWORD.sub(rf"\1{HIDDEN}", written)
        address = super().__new__(cls, shown)
        address.written = written
        return address

    @property
    def is_remote(self) -> bool:
        """Whether it is a URL, or begins with a variable that may hold one."""
        return bool(_SCHEME.match(self) or VARIABLE.match(self))

    @classmethod
    def __get_pydantic_core_schema__(cls, _: Any, __: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_wrap_validator_function(
            lambda value, as_text: value if isinstance(value, cls) else cls(as_text(value)),
            core_schema.str_schema(pattern=r"^[^\x00]+$", strict=True),
        )


def _hidden(text: str) -> str:
    return text if not text or VARIABLE.fullmatch(text) else HIDDEN
