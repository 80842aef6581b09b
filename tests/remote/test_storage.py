import gzip
from glob import glob
from urllib.parse import parse_qs, urlsplit

import fsspec
import pytest

from pidrp.config.address import Url
from pidrp.config.remote import RemoteConfig
from pidrp.errors import InputError
from pidrp.feeds.sources import objects
from pidrp.remote import storage
from tests.remote.servers import proxy
from tests.remote.support import fault_of


def test_a_pattern_reads_every_object_that_is_there_tonight(plain, bucket, monkeypatch):
    monkeypatch.setattr(storage, "BLOCK_BYTES", 100)
    expected = plain.read("demand")
    header, *lines = plain.text("demand").splitlines(keepends=True)
    bucket.put("exports/sales_1.csv", header + "".join(lines[:10]))
    bucket.put("exports/other.csv", "not this")
    plain.source("demand", path=f"{bucket.url}/exports/sales_*")
    assert plain.read("demand").height == 10
    bucket.put("exports/sales_2.csv.gz", gzip.compress((header + "".join(lines[10:])).encode()))
    assert plain.read("demand").equals(expected)


def test_a_name_with_brackets_is_no_pattern(plain, bucket):
    bucket.put("Süd/fleet [new].csv", plain.text("fleet"))
    plain.source("fleet", path=f"{bucket.url}/Süd/fleet [new].csv")
    assert plain.read("fleet").height == 1


def test_an_object_that_is_replaced_while_it_is_read_is_read_again(plain, bucket, monkeypatch):
    bucket.put("fleet.csv", plain.text("fleet"))
    plain.source("fleet", path=f"{bucket.url}/fleet.csv")
    new = "vehicle_type,count,capacity,cost_per_distance\n" + "van,1,10,1\n" * 20
    blocks, uploads = storage.Storage.blocks, [new]

    def blocks_during_an_upload(*arguments):
        for block in blocks(*arguments):
            yield block
            if uploads:
                bucket.put("fleet.csv", uploads.pop())

    monkeypatch.setattr(storage, "BLOCK_BYTES", 50)
    monkeypatch.setattr(storage.Storage, "blocks", blocks_during_an_upload)
    assert plain.read("fleet")["vehicle_type"].to_list() == ["van"] * 20


@pytest.mark.parametrize("path", ["/fleet.csv", "/*.csv", "-misspelt/fleet.csv"])
def test_what_is_not_there_is_named(plain, bucket, path):
    plain.source("fleet", path=bucket.url + path)
    assert fault_of(plain, "fleet") == f"{bucket.url}{path}: expected a file, but none was found"


def test_the_size_limit_holds(plain, bucket, monkeypatch):
    monkeypatch.setattr(objects, "MAX_FILE_BYTES", 10)
    bucket.put("fleet.csv", plain.text("fleet"))
    plain.source("fleet", path=f"{bucket.url}/fleet.csv")
    assert "a file of at most" in fault_of(plain, "fleet")


def test_a_missing_driver_gives_the_install_command(plain, bucket, monkeypatch):
    def not_installed(scheme):
        raise ImportError(scheme)

    monkeypatch.setattr(fsspec, "get_filesystem_class", not_installed)
    plain.source("fleet", path=f"{bucket.url}/fleet.csv")
    with pytest.raises(InputError, match=r"pip install .*\[s3\]"):
        plain.stage()


def listed_prefix(request):
    return parse_qs(urlsplit(request.path).query).get("prefix", [None])[0]


def put_regions(plain, bucket):
    header, *lines = plain.text("demand").splitlines(keepends=True)
    bucket.put("d/north/a.csv", header + "".join(lines[:10]))
    bucket.put("d/south/a.csv", header + "".join(lines[10:]))


@pytest.mark.parametrize("status", [403, 404, 503])
def test_a_folder_that_cannot_be_listed_is_never_left_out(plain, bucket, s3_endpoint, status):
    expected, failures = plain.read("demand"), [status]
    put_regions(plain, bucket)
    bucket.put("fleet.csv", plain.text("fleet"))

    def fail(request):
        return failures.pop() if failures and listed_prefix(request) == "d/south/" else None

    with proxy(s3_endpoint, fail) as endpoint:
        plain.source("demand", path=f"{bucket.url}/d/*/a.csv?endpoint_url={endpoint}")
        plain.source("fleet", path=f"{bucket.url}/fleet.csv?endpoint_url={endpoint}")
        assert plain.read("demand").equals(expected) and not failures
        failures += [status] * 6
        fault = fault_of(plain, "demand")
        assert f"cannot list {bucket.url}/d/south/" in fault and "tried 3 times" in fault
        with plain.stage("sites", "demand", "fleet") as staged:
            assert staged.feeds["fleet"].is_whole and not staged.feeds["demand"].is_whole


def matching(url):
    return [found.path for found in storage.Storage(Url.parse(url), RemoteConfig()).matching()]


@pytest.mark.parametrize("scheme", ["s3", "file"])
def test_a_pattern_matches_what_it_would_among_local_files(bucket, tmp_path, monkeypatch, scheme):
    monkeypatch.setattr(storage, "KEYS_PER_PAGE", 3)
    names = (
        "a.csv ._a.csv d/a.csv d/A.csv d/._a.csv d/.old/a.csv d/x/a.csv d/x/.b.csv d/x/y/a.csv "
        "d/x+ü/a.csv d/b.csv/part e/x/a.csv"
    )
    for name in names.split():
        bucket.put(name, "")
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    bucket.put("d/x/", "")
    root = bucket.name if scheme == "s3" else tmp_path
    patterns = (
        "*.csv d/* d/.* d/._a.csv d/*/a.csv d/.*/a.csv */x/*.csv d/?.csv d/[!a].csv d/x*/a.csv "
        "** d/** **/a.csv d/**/.*.csv */**/y/* */a.csv/** d/**.csv nowhere/*.csv"
    )
    for pattern in patterns.split():
        local = sorted(glob(pattern, root_dir=tmp_path, recursive=True))  # noqa: PTH207
        files = [name for name in local if (tmp_path / name).is_file() and name[-1] != "/"]
        assert matching(f"{scheme}://{root}/{pattern}") == [f"{root}/{f}" for f in files], pattern


def test_each_page_of_a_listing_has_the_whole_time_out(bucket, s3_endpoint, monkeypatch):
    monkeypatch.setattr(storage, "KEYS_PER_PAGE", 2)
    for folder in range(5):
        bucket.put(f"d/{folder}/a.csv", "")
    events, call = [], storage.Storage.call
    monkeypatch.setattr(storage.Storage, "call", lambda *step: events.append("step") or call(*step))
    with proxy(s3_endpoint, lambda _: events.append("request")) as endpoint:
        assert len(matching(f"{bucket.url}/d/*/a.csv?endpoint_url={endpoint}")) == 5
    assert events == ["step", "request"] * (3 + 5)


@pytest.mark.parametrize(
    ("options", "signed"),
    [
        ("region_name=eu-west-2", "/eu-west-2/s3/"),
        ("region=eu-west-2&verify=false&addressing_style=path", "/eu-west-2/s3/"),
        ("aws_access_key_id=other&aws_secret_access_key=other", "Credential=other/"),
    ],
)
def test_options_of_the_address_reach_the_client(bucket, s3_endpoint, options, signed):
    bucket.put("a.csv", "")
    logins = []
    with proxy(s3_endpoint, lambda request: logins.append(request.headers["Authorization"])) as url:
        assert matching(f"{bucket.url}/a.csv?endpoint_url={url}&{options}")
    assert signed in logins[0]


def test_an_unknown_option_is_named(plain, bucket):
    plain.source("fleet", path=f"{bucket.url}/fleet.csv?regoin=eu-west-2")
    assert "the unknown option `regoin`" in fault_of(plain, "fleet")
