import pickle

import pytest

from pidrp.config.address import Address
from pidrp.config.remote import PublishConfig, RoadsConfig, with_roads_as_feed


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("postgresql://ann:hunter2@db/erp", "postgresql://ann:***@db/erp"),
        ("postgresql://ann@corp:h@u/n?t#er@db:6432/erp", "postgresql://ann@corp:***@db:6432/erp"),
        ("postgresql://ann:123/456@db/erp", "postgresql://ann:***@db/erp"),
        ("postgres://db/erp?password=a&b&port=1", "postgres://db/erp?password=***&port=1"),
        ("jdbc:postgresql://db/erp?password=hunter2", "jdbc:postgresql://db/erp?password=***"),
        ("postgresql:/ann:hunter2@db/erp", "postgresql:/ann:***"),
        ("host=db password=hunter2", "host=db password=***"),
        ("s3://AKIA:hun/ter+2@bucket/sales_??.csv", "s3://***:***@bucket/sales_??.csv"),
        ("s3://bucket/x.csv?secret=hunter2&anon=false", "s3://bucket/x.csv?secret=***&anon=false"),
        ("https://hunter2@roads:5000?key=hunter2", "https://***@roads:5000?key=***"),
    ],
)
def test_a_secret_is_hidden_but_kept(written, shown):
    address = pickle.loads(pickle.dumps(Address(written)))
    assert (address, address.written) == (shown, written)


@pytest.mark.parametrize(
    "written",
    [
        "postgresql://ann:${PGPASSWORD}@db/erp",
        "postgresql://db:5432/erp?user=ann@corp",
        "postgresql://?service=erp&ssl=true",
        "s3://bucket/x.csv?region_name=eu-west-1",
        "s3://bucket/ann@corp/10:30.csv",
        "abfs://container@account/x.csv",
        "${DATABASE_URL}",
        "C:/feeds/ann@corp ?.csv",
    ],
)
def test_an_address_without_a_secret_is_shown_as_written(written):
    assert Address(written) == written


def test_a_section_is_stored_and_printed_without_its_secret():
    section = PublishConfig(url="s3://key:hunter2@bucket")
    assert "hunter2" not in section.model_dump_json() + repr(section)
    assert "hunter2" in PublishConfig(**section.model_dump()).url.written


@pytest.mark.parametrize("url", ["localhost:5000", "s3://bucket", "http://"])
def test_osrm_needs_a_web_address(url):
    with pytest.raises(ValueError, match="such as http://localhost:5000"):
        RoadsConfig(osrm_url=url)


def test_distances_come_from_one_place():
    settings = {"roads": {"osrm_url": "http://roads"}, "feeds": {}}
    assert with_roads_as_feed(with_roads_as_feed(settings))["feeds"] == {
        "distances": {"path": "http://roads"}
    }
    with pytest.raises(ValueError, match="keep one"):
        with_roads_as_feed(settings | {"feeds": {"distances": "distances.csv"}})
