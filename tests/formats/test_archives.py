import gzip
import io
import tracemalloc
import zipfile

import pytest

import viadom
from tests.formats.reading import digest, read
from tests.formats.samples import CSV, DIMACS, SAMPLES, UVL
from viadom import FormatError, LimitError, Limits, ViadomWarning

BIKE = "imports\n pièces.roue as r\nfeatures\n Bike\n  mandatory\n   r.Wheel\n"
WHEEL = "features\n Wheel\n"
TABLES = {
    "Wheels.forbidden.csv": "wheel,tyre\n28,fat\n",
    "frames.tsv": "frame\twheel\nroad\t28\ntrail\t26|28\n",
    "tyres.csv": "Tyres in stock\ntyre\nslick\nfat\n",
    "README.csv": "Ask,Ann\n",
}
LITTER = {
    "m/": "",
    "__MACOSX/m/._a.uvl": "\0",
    "m/.DS_Store": "\0",
    "m/README.csv.txt": "Hello",
    "LICENSE": "MIT",
}


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return data.getvalue()


def encrypted(data):
    """With the flag that says so, in the central directory."""
    place = data.index(b"PK\x01\x02") + 8
    return data[:place] + b"\x01" + data[place + 1 :]


@pytest.mark.filterwarnings("ignore:.*logo.png is not read")
@pytest.mark.parametrize("name", SAMPLES)
def test_the_one_model_is_found_among_other_files(name):
    network = read(zipped({**LITTER, f"m/{name}": SAMPLES[name], "m/logo.png": "\0"}))
    assert (digest(network), network.name) == (digest(read(SAMPLES[name])), name.partition(".")[0])


def test_a_table_beside_other_files_causes_a_warning():
    with pytest.warns(ViadomWarning, match=r"a\.csv is read as the whole model, and b\.xlsx is not"):
        assert digest(read(zipped({"a.csv": CSV, "b.xlsx": ""}))) == digest(read(CSV))


@pytest.mark.filterwarnings("ignore:.*is read as a title")
@pytest.mark.parametrize(("inner", "name"), [("", "export"), ("shop/bikes/", "bikes")])
def test_several_tables_are_read_as_their_folder_is(inner, name, tmp_path):
    for file, text in TABLES.items():
        (tmp_path / file).write_text(text)
    folder = viadom.load(tmp_path)
    network = read(zipped(LITTER | {inner + file: text for file, text in TABLES.items()}), "export.zip")
    assert (digest(network), network.variables, network.name) == (digest(folder), folder.variables, name)
    assert [each.name for each in network.constraints] == ["frames", "tyres", "Wheels.forbidden"]


def test_several_tables_share_the_limits_and_warn_of_other_files():
    data = zipped({"a.csv": CSV, "b.csv": CSV, "c.xlsx": ""})
    with pytest.warns(ViadomWarning, match=r"the tables are read as the whole model, and c\.xlsx is not"):
        read(data)
    with pytest.raises(LimitError, match=r"^model/b\.csv: .*'bytes'"):
        read(zipped({"a.csv": CSV + "\n" * 600, "b.csv": CSV + "\n" * 600}), limits=Limits(bytes=1000))


def test_a_lone_file_needs_no_suffix_and_may_be_compressed():
    data = zipped({**LITTER, "m/model": gzip.compress(UVL.encode())}, zipfile.ZIP_STORED)
    assert digest(read(data)) == digest(read(UVL))


@pytest.mark.parametrize("wheel", ["m/pièces/roue.uvl", "m\\pie\u0300ces\\roue.uvl"])
def test_the_uvl_file_that_no_other_imports_is_the_model(wheel):
    assert read(zipped({wheel: WHEEL, "m/bike.uvl": BIKE})).variables == ("Bike", "r.Wheel")


def test_a_name_in_utf8_is_read_without_the_flag_that_says_so():
    data = zipped({"piXXces/roue.uvl": WHEEL, "bike.uvl": BIKE}).replace(b"piXXces", "pièces".encode())
    assert "r.Wheel" in read(data)


def test_an_import_is_not_sought_outside_the_archive(tmp_path):
    (tmp_path / "pièces").mkdir()
    (tmp_path / "pièces" / "roue.uvl").write_text(WHEEL)
    (tmp_path / "m.zip").write_bytes(zipped({"bike.uvl": BIKE}))
    with pytest.raises(
        FormatError, match=r"m\.zip/bike\.uvl, line 2: .*m\.zip/pièces/roue\.uvl: no such file"
    ):
        viadom.load(tmp_path / "m.zip")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (zipped({}), ": the zip file holds no model"),
        (zipped(LITTER), ": the zip file holds no model"),
        (zipped({"a.uvl": UVL, "b.cnf": DIMACS}), ": several files could be the model: a.uvl, b.cnf"),
        (zipped({"a.uvl": UVL, "b.uvl": WHEEL}), ": several files could be the model"),
        (zipped({"m/a.csv": CSV, "m/old/a.csv": CSV}), ": its tables lie in several folders: m, m/old"),
        (zipped({"a.csv": CSV, "b.csv": CSV, "c.uvl": UVL}), ": several files could be the model"),
        (zipped({"a.csv": CSV, "b.csv": "x,y\n1,\n"}), "/b.csv, line 2: a cell is blank"),
        (zipped({"a/b.uvl": UVL, "a\\b.uvl": WHEEL}), ": two files in it have the same name"),
        (zipped({"[Content_Types].xml": "<Types/>", "xl/workbook.xml": ""}), ": this is a workbook"),
        (zipped({"mimetype": "application/vnd.oasis", "content.xml": ""}), ": this is an office document"),
        (
            zipped({"a.uvl": "imports\n b\n" + WHEEL, "b.uvl": "imports\n a\n" + WHEEL, "c.uvl": WHEEL}),
            "/a.uvl, line 2: .*cycle",
        ),
        (zipped({"a.uvl": WHEEL + " Axle\n"}), "/a.uvl, line 3: a model has one root"),
        (zipped({"a.cfr": "Wheel\n"}), "/a.cfr: this is a Clafer model"),
        (zipped({"a.zip": zipped({"a.uvl": UVL})}), "/a.zip: .*zip archive"),
        (zipped({"a.uvl": UVL}, zipfile.ZIP_BZIP2), "/a.uvl: .*another method"),
        (encrypted(zipped({"a.uvl": UVL})), "/a.uvl: it is encrypted"),
        (zipped({"a.uvl": UVL}, zipfile.ZIP_STORED).replace(b"Small", b"Smell"), "/a.uvl: .*damaged"),
        (zipped({"a.uvl": UVL})[:-30], ": the zip file is damaged"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_archive_is_refused(data, message):
    with pytest.raises(FormatError, match=f"^model{message}"):
        read(data)


def test_a_member_is_not_inflated_past_the_limit():
    size = 30_000_000
    honest = zipped({"a.uvl": WHEEL.ljust(size)})
    understated = honest.replace(size.to_bytes(4, "little"), (100).to_bytes(4, "little"))
    tracemalloc.start()
    try:
        for data, error in ((honest, LimitError), (understated, FormatError)):
            with pytest.raises(error, match=r"^model/a\.uvl: .*('bytes'|damaged)"):
                read(data, limits=Limits(bytes=10**6))
        assert tracemalloc.get_traced_memory()[1] < size / 5
    finally:
        tracemalloc.stop()
