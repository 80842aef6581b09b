"""Turn an address of the configuration into the URL to connect to."""

import os
from dataclasses import replace
from urllib.parse import quote, unquote

from pidrp.config.address import VARIABLE, Address, Url
from pidrp.errors import InputError


def expand(address: Address) -> str:
    """Fill in each `${NAME}`. A password in a variable is taken as it is, whatever it holds."""
    url = Url.parse(address.written)
    values = "".join([url.password, *url.options.values()]) if url else ""

    def value_of(name: str) -> str:
        if not (value := os.environ.get(name)):
            raise InputError(f"{address} needs the environment variable {name}, which is not set")
        return quote(value, safe="") if name in VARIABLE.findall(values) else value

    return VARIABLE.sub(lambda match: value_of(match[1]), address.written)


def resolve(address: Address) -> Url | None:
    """Return the URL with its variables filled in and its login decoded; None for a local path."""
    if not address.is_remote or not (url := Url.parse(expand(address))):
        return None
    options = {name: unquote(value) for name, value in url.options.items()}
    return replace(url, user=unquote(url.user), password=unquote(url.password), options=options)


def local_path(address: Address) -> str:
    return expand(address) if address.is_remote else address.written
