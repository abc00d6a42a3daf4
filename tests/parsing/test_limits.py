"""Past a limit comes a quick, clear refusal."""

import io
import random
import resource
import zipfile

import openpyxl
import pytest

from spotlake import limits
from tests.support import publications as made
from tests.support.reading import mutate, read


def nested(depth):
    return made.zipped({"inner.zip": nested(depth - 1)} if depth > 1 else {"prices.xml": made.gme_prices()})


def bomb(name="zeros.xml"):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive, archive.open(name, "w") as member:
        for _ in range(150):
            member.write(b"0" * limits.MB)
    return stream.getvalue()


def far_cell():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    book.save(stream)
    return stream.getvalue()


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2048 * limits.MB,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (90, 90))


@pytest.mark.slow
def test_outsized_files_are_refused_under_a_cap_on_memory_and_time_and_the_rest_loads(lake):
    laughs = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    endless = made.entsoe_series(
        made.entsoe_period(made.utc("2000-01-01T00:00Z"), 15, {1: 5}, slots=3_400_000), curve_type="A03"
    )
    files = {
        "bomb.zip": (bomb(), "times its size"),
        "bomb.xlsx": (bomb("xl/workbook.xml"), "past the limit"),
        "deep.zip": (nested(limits.NESTING + 1), "packed more than 4 deep"),
        "far.xlsx": (far_cell(), "limit"),
        "laughs.xml": (f'<!DOCTYPE a [<!ENTITY e0 "x">{laughs}]><NewDataSet>&e9;</NewDataSet>', "never expands"),
        "lines.csv": ("\n" * limits.ROWS + "x\n", "lines, which is the limit"),
        "deep.json": ("[{" + '"a":[{' * 100_000, "nested too deeply"),
        "endless.xml": (made.entsoe_document(endless, endless.replace("CEPS", "XXXX")), "rows, which is the limit"),
        "huge.csv": ("", "the limit for such a file is 2,048 MB"),
    }
    for name, (content, _) in files.items():
        lake.write(f"in/{name}", content)
    with (lake.folder / "in/huge.csv").open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    lake.write("in/fine.zip", nested(limits.NESTING))
    lines = lake.run_apart("ingest", lake.folder / "in", preexec_fn=capped).refused().err.splitlines()
    for name, (_, words) in files.items():
        assert any(line.startswith(name) and words in line for line in lines), (name, lines)
    assert lake.one("SELECT count(*) FROM prices") == 8 * 24


def test_a_file_too_large_to_parse_whole_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "PARSED_BYTES", 1000)
    assert "the limit for such a file" in read(made.gme_prices()).complaint()


def test_a_member_s_name_never_becomes_a_path(lake):
    outside = lake.folder / "outside.xml"
    lake.load(made.zipped({"../../outside.xml": made.gme_prices(), str(outside): made.okte_json()})).ok()
    assert list(lake.folder.parent.rglob("outside.xml")) == [] and lake.one("SELECT count(*) FROM prices") == 9 * 24


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "xml",
    [made.gme_prices(NORD=["&own;"] * 24), made.gme_xml("OfferteOperatori", [made.gme_offer(OPERATORE="&own;")])],
    ids=["prices", "offers"],
)
def test_an_entity_is_never_fetched(lake, exchanges, xml, encoding):
    declared = xml.replace(
        "<NewDataSet>", f'<!DOCTYPE NewDataSet [<!ENTITY own SYSTEM "{exchanges.url}/hook">]><NewDataSet>'
    )
    assert "never expands" in read(declared.encode(encoding)).complaint() and exchanges.requests == []


def test_mutated_zips_and_workbooks_give_rows_or_a_refusal(lake, samples, pytestconfig):
    dice = random.Random(1)
    originals = [
        "ote/DM_23_02_2022_EN.xls",
        "okte/Total_results_DAM_2024-02-21_2024-02-21.xlsx",
        "gme/zips/MGP_Prezzi2019102720191027.zip",
        "gme/api/MSD_ME_MSDExAnteResults_2025-12-30.json",
    ]
    count = pytestconfig.getoption("mutations")
    for number, name in enumerate(originals * count):
        lake.write(f"in/{number}", mutate((samples / name).read_bytes(), dice))
    assert f"{4 * count:,} files" in lake.run("ingest", lake.folder / "in").refused().out
    lake.run("verify").ok()
