import gzip

import fsspec
import pytest

from pidrp.errors import InputError
from pidrp.feeds.sources import objects
from pidrp.remote import storage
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
