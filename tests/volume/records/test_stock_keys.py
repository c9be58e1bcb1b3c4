"""Our CEOS_ keys and raw records against those of the real SAR_CEOS driver."""

import json
import subprocess
import sys

import pytest

from gdal_ceos_py.volume.files.file_system import PlainFiles
from gdal_ceos_py.volume.records import decode_record, read_records
from gdal_ceos_py.volume.records.stock_keys import raw_record_domains, stock_items

# In a process of its own, where nothing has registered our driver.
STOCK_TAGS = """
import json, sys, rasterio
with rasterio.open(sys.argv[1], driver="SAR_CEOS") as dataset:
    print(json.dumps([dataset.tags(ns=domain or None) for domain in sys.argv[2:]]))
"""
SINCE_3_13 = ("CEOS_PLATFORM_POS_", "CEOS_PLATFORM_ATT_", "CEOS_RADIOMETRIC_", "CEOS_FACILITY_5_")
SINCE_3_13 += ("CEOS_SLANT_RANGE_", "CEOS_DOPPLER_CENTROID_", "CEOS_AZIMUTH_FM_RATE_")


def stock_tags(image, *domains):
    pytest.importorskip("rasterio")
    command = [sys.executable, "-W", "ignore", "-c", STOCK_TAGS, str(image), *domains]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def read_all(paths, dialect):
    return {role: read_records(PlainFiles(), str(path), role, dialect, print) for role, path in paths.items()}


def compare(paths, dialect):
    [stock] = stock_tags(paths["image"], "")
    stock, ours = (
        {key: text.strip() for key, text in items.items() if text.strip() and not key.startswith(SINCE_3_13)}
        for items in (stock, stock_items(read_all(paths, dialect)))
    )
    assert ours == stock
    return ours


@pytest.mark.parametrize(
    ("folder", "names", "dialect", "least"),
    [
        ("real/radarsat1-asf", {"leader": "*.L", "image": "*.D"}, "radarsat", 19),
        ("real/radarsat1-sgf", {"image": "*.img"}, "radarsat", 9),
    ],
)
def test_keys_of_outside_products(shared, folder, names, dialect, least):
    assert (
        len(compare({role: next((shared / folder).glob(name)) for role, name in names.items()}, dialect))
        >= least
    )


def test_general_facility_record_is_found_before_a_quality_one(shared):
    folder = shared / "conformance/products/jers-pri"
    paths = {
        "volume": folder / "VDF_DAT.001",
        "leader": folder / "LEA_01.001",
        "image": folder / "DAT_01.001",
    }
    [stock], ours = stock_tags(paths["image"], ""), stock_items(read_all(paths, "esa"))
    assert len(stock) >= 14 and all(ours.get(key, "") == text.strip() for key, text in stock.items())
    assert ours["CEOS_CALIBRATION_CONSTANT_K"] == "465533.5300000"


@pytest.fixture
def full_product(tmp_path, build):
    """Every record that SAR_CEOS looks at, filled with digits that differ from place to place."""

    def filled(codes, length, fields=None):
        return build(codes, length, {13: "".join(map(str, range(length)))[: length - 12], **(fields or {})})

    leader = [
        filled((63, 192, 18, 18), 720),
        filled((18, 10, 18, 20), 4096, {397: "EARLIER"}),
        filled((18, 10, 18, 20), 4096, {2000: 'a"b\\c\nd\0e'}),
        filled((18, 51, 18, 20), 16836),
        filled((18, 50, 18, 20), 9860),
        filled((10, 200, 31, 50), 12288, {20: "GENERAL"}),
        filled((63, 36, 18, 9), 100),
        filled((18, 18, 18, 9), 1500, {1486: "H"}),
        filled((18, 70, 18, 20), 40, {13: "first"}),
        filled((18, 70, 18, 20), 40, {13: "second"}),
        filled((18, 120, 18, 20), 7726),
    ]
    shape = {
        181: "     3    16",
        217: "   8   1   1",
        233: "   1       3   0       4   0   0   0BSQ  1 1   0",
    }
    shape |= {281: "       4   0", 429: "IU1 ", 449: "".join(map(str, range(60)))}
    files = {
        "volume": ("vol", [filled((192, 192, 18, 18), 360, {61: "RSAT"})]),
        "leader": ("led", leader),
        "image": ("img", [build((63, 192, 18, 18), 720, shape), *[build((50, 11, 18, 20), 16)] * 3]),
    }
    for extension, records in files.values():
        numbered = (number.to_bytes(4, "big") + record[4:] for number, record in enumerate(records, 1))
        (tmp_path / f"scene.{extension}").write_bytes(b"".join(numbered))
    return {role: tmp_path / f"scene.{extension}" for role, (extension, _) in files.items()}


def test_every_key_before_3_13(full_product):
    assert len(compare(full_product, "sar")) == 60
    # The processing parameters hide some of the facility record's keys.
    full_product["leader"].write_bytes(full_product["leader"].read_bytes()[:-7726])
    assert "CEOS_GROUND_TO_SLANT_C3" in compare(full_product, "sar")


def test_raw_records(full_product):
    ours = raw_record_domains(read_all(full_product, "sar"))
    names = [
        "ceos-lea-18-10-18-20",
        "ceos-lea-18-10-18-20:0",
        "ceos-lea-18-70-18-20",
        "ceos-lea-18-70-18-20:1",
    ]
    for name, stock in zip(names, stock_tags(full_product["image"], *names)):
        # rasterio strips the blanks that a value starts with.
        assert {key: text.lstrip(" ") for key, text in ours[name].items()} == stock
    assert "second" in ours[names[3]]["RawRecord"]
    header = ours["ceos-vol-192-192-18-18"]["EscapedRecord"].encode("utf-8", "surrogateescape")
    assert header.startswith(b"\\0\\0\\0\x01\xc0\xc0\x12\x12\\0\\0\x01h")


def test_keys_since_3_13(read_real):
    items = stock_items({"leader": read_real("real/alos2-1.5-utm/LED*", "leader", "alos2")})
    expected = {
        "PLATFORM_POS_ORBITAL_ELEMENT_6": "7305.1918196",
        "PLATFORM_POS_DAY_IN_YEAR_POINT_1": "252",
        "PLATFORM_POS_RADIAL_VELOCITY_ERROR_METERS_PER_SEC": "0.3000000",
        "PLATFORM_POS_VECTOR_X_METERS_POINT_2": "2.255846379163043E+06",
        "PLATFORM_POS_VECTOR_Z_DERIV_METERS_PER_SEC_POINT_28": "5.970927908660590E+03",
        "PLATFORM_POS_LEAP_SECOND": "0",
        "PLATFORM_ATT_ROLL_DEG_POINT_1": "-3.019494E+01",
        "PLATFORM_ATT_ROL_RATE_QUALITY_FLAG_POINT_22": "0",
        "PLATFORM_ATT_YAW_RATE_POINT_22": "-7.694670E-04",
        "RADIOMETRIC_CALIBRATION_FACTOR": "-83.0000000",
        "RADIOMETRIC_DR_2_2_REAL": "1.0000000",
        "FACILITY_5_ORIGIN_LAT": "-1.1051031594E+01",
    }
    assert {key: items[f"CEOS_{key}"] for key in expected} == expected
    assert items["CEOS_FACILITY_5_PIXEL_LINE_TO_LON_COEFFICIENTS"].split()[24:] == ["-6.2532183103E+01"]


def test_line_keys(build):
    numbers = b"".join(number.to_bytes(4, "big", signed=True) for number in (1, 2, 3, -9196, 5, 6, 7, 8, -9))
    line = decode_record(build((50, 11, 18, 20), 192, {65: numbers}), "FILE", "image", "alos2", pytest.fail)
    items = stock_items({}, [line, line])
    assert len(items) == 18
    assert items["CEOS_SLANT_RANGE_MID_PIXEL_METERS"] == "2"
    assert items["CEOS_DOPPLER_CENTROID_FIRST_PIXEL_HZ"] == "-9.196"
    assert items["CEOS_AZIMUTH_FM_RATE_LAST_PIXEL_LAST_LINE_HZ_PER_MS"] == "-9"


def test_records_that_only_share_their_codes_give_no_keys(read, build):
    prism = read(build((63, 36, 18, 9), 4680, {57: "3"}), dialect="prism")
    palsar = read(build((18, 120, 18, 20), 13212, fill=b"\7"), dialect="palsar")
    assert stock_items({"leader": prism + palsar}) == {}
