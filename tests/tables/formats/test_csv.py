import gzip
import re

import pytest

from kdst_stream import InputError, read_network
from kdst_stream.adapters.tables.text import unpacking
from tests.tables.support import links, read

CLEAN = "id,source,target,cost\na,Zürich,007,1250.5\nb,007,NA,3\n"
LINKS = [("a", "Zürich", "007", 1250.5), ("b", "007", "NA", 3)]

SAME_AS_CLEAN = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "  "),
    "padding": CLEAN.replace(",", " , "),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";").replace("1250.5", "1.250,5"),
    "thousands and currency": CLEAN.replace("1250.5", '"$1,250.50"'),
    "title": "Links, from source to target\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "comment": CLEAN + "# checked in May\n",
    "total": CLEAN + "Total,,,1253.5\n,Total:,,1253.5\n",
    "two files joined": CLEAN.replace("b,", "id,source,target,cost\nb,"),
    "usual names": CLEAN.replace("id,source,target,cost", "Link ID,FROM,To,Distance (km)"),
    "a cost among words": CLEAN.replace("cost", "monthly_cost"),
    "extra cells": "note,cost,weight,target,source,id\nx,1250.5,9,007,Zürich,a\n,3,9,NA,007,b,,\n",
}


@pytest.mark.parametrize("content", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, content):
    assert links(read(tmp_path / "net.csv", content)) == LINKS


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Ærøskøbing", "São Paulo", "Þórshöfn"]),
        ("cp1250", ["Łódź", "Kraków", "Gdańsk"]),
        ("cp1251", ["Москва", "Казань", "Тверь"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Πάτρα"]),
        ("cp1254", ["Eskişehir", "Muğla", "Diyarbakır"]),  # noqa: RUF001
        ("cp932", ["東京", "名古屋", "さいたま"]),
        ("gb18030", ["北京", "上海", "广州"]),
        ("cp949", ["서울", "부산", "인천"]),
    ],
)
@pytest.mark.parametrize("plain_rows", [0, 3000])
def test_a_code_page_is_detected_and_announced(tmp_path, encoding, names, plain_rows):
    names, notes = [*(f"node {number}" for number in range(plain_rows)), *names], []
    text = "source,target,cost\n" + "".join(f"r,{name},1\n" for name in names)
    assert read(tmp_path / "net.csv", text.encode(encoding), notes).nodes == ["r", *names]
    assert text.encode(re.search(r"read as (\S+)\.", notes[0])[1]) == text.encode(encoding)
    assert names[-1] in notes[0]
    assert "--encoding" in notes[0]


@pytest.mark.parametrize("saved_as", ["cp850", "utf-8-sig", "utf-16"])
def test_only_a_byte_order_mark_outranks_the_encoding_that_is_given(tmp_path, saved_as):
    assert links(read(tmp_path / "net.csv", CLEAN.encode(saved_as), encoding="cp850")) == LINKS


@pytest.mark.parametrize("name", ["+AOQ-", "~{<:~}", "a\x1b$B", "\x01\x02ü", "coding:cp1251 ü"])
def test_utf_8_is_never_taken_for_another_encoding(tmp_path, name):
    assert read(tmp_path / "net.csv", f"source,target\nr,{name}\n").nodes == ["r", name]


@pytest.mark.parametrize("declared", ["ISO-8859-1", "ISO-8859-2", "windows-1257"])
def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path, declared):
    head = f'<?xml version="1.0" encoding="{declared}"?><graphml><graph>{" " * 500}'
    data = head.encode() + b'<edge source="S\xe8te" target="\xf1"/></graph></graphml>'
    assert read(tmp_path / "net.graphml", data).nodes == b"S\xe8te \xf1".decode(declared).split()


REFUSED = {
    "negative": ("source,target,cost\nr,a,1\n\nr,b,-1\n", "line 4: a cost must be from 0"),
    "nan": ("source,target,cost\nr,a,NaN\n", "line 2: a cost must be .* not NaN"),
    "infinite": ("source,target,cost\nr,a,1e999\n", "line 2: a cost must be"),
    "word": ('t\nsource,target,cost\n"r\nr",a,1\nr,b,free\n', "line 5: the cost 'free' is not a"),
    "no cost": ("source,target,cost\nr,a,\n", "line 2: the cost is missing"),
    "no end": ("source,target,cost\nr\n", "line 2: the target is missing"),
    "two units": (
        "from,to,cost\nr,a,1 km\nr,b,2 EUR\n",
        "line 3: .* 'EUR', and others are in 'km'",
    ),
    "one unit": ("from,to,cost\nr,a,1 km\nr,b,2\n", "line 3: the cost has no unit"),
    "no unit": ("from,to,cost\nr,a,12abc\n", "line 2: the cost '12abc' is not a number"),
    "unquoted comma": ("source,target,cost\nr,a,1,5\n", "line 2: 4 cells under a header of 3"),
    "open quote": ('from,to,cost,note\nr,a,1,"x\nr,b,2,y\n', "line 2: a quote is never closed"),
    "two marks": ("source;target;cost\nr;a;1,5\nr;b;2.5\n", "line 2: .* like the others"),
    "two currencies": ("source,target,cost\nr,a,$1\nr,b,€2\n", "line 3: .* €, and others in"),
    "same id": ("id,source,target\na,r,x\na,r,y\n", "line 3: the link id 'a' is also at line 2"),
    "no header": ("r,a,x\n", "no header .* 'r', 'a', 'x'.* --column source=NAME"),
    "empty": ("", "it is empty"),
    "stray byte": (CLEAN.encode() + b"c,r,\xff,1\n", "line 4: not UTF-8.* --encoding"),
    "binary": (b"\x7fELF\0\0\0\0", "NUL byte"),
    "cut gzip": (gzip.compress(CLEAN.encode())[:-9], "gzip data is damaged"),
    "old workbook": (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
    "too wide": ("source,target," + ",".join(map(str, range(1000))), "limit of 1,000 columns"),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_a_bad_file_is_refused_with_its_place_and_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"net.csv.*{message}"):
        read(tmp_path / "net.csv", content)


@pytest.mark.parametrize(
    ("content", "flag", "settings", "cost"),
    [
        ('source,target,cost\nr,a,"1,250"', "--decimal", {"decimal": "point"}, 1250),
        ('source,target,cost\nr,a,"1,250"', "--decimal", {"decimal": "comma"}, 1.25),
        ("source;target;cost\nr;a;1.250", "--decimal", {"decimal": "comma"}, 1250),
        (
            "from,to,weight,distance\nr,a,1,2",
            "--column cost=",
            {"columns": {"cost": "distance"}},
            2,
        ),
        ("a,b,c\nr,a,2", "--column", {"columns": {"source": "a", "target": "B", "cost": "c"}}, 2),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(tmp_path, content, flag, settings, cost):
    with pytest.raises(InputError, match=flag):
        read(tmp_path / "net.csv", content)
    assert links(read(tmp_path / "net.csv", content, **settings)) == [("r->a", "r", "a", cost)]


def test_one_clear_number_settles_its_column(tmp_path):
    network = read(tmp_path / "net.csv", "source;target;cost\nr;a;1.250\nr;b;2,5\n")
    assert network.cost.tolist() == [1250, 2.5]


def test_links_without_ids_are_named_after_their_ends(tmp_path):
    network = read(tmp_path / "net.csv", "id,source,target,cost\nr->b,r,a,1\n,r,b,1\n,r,c,1\n")
    assert network.link_ids == ["r->b", "r->b#2", "r->c"]


def test_direction_comes_from_the_flag_and_then_from_the_row(tmp_path):
    text = "source,target,cost,duplex\nr,a,1,Yes\nr,b,1,no\nr,c,1,\n"
    assert read(tmp_path / "net.csv", text).undirected.tolist() == [True, False, False]
    assert read(tmp_path / "net.csv", text, undirected=True).undirected.all()


def test_many_rows_keep_their_order_and_lines(tmp_path):
    text = "source,target,cost\n" + "".join(f"r,t{n},{n}\n\n" for n in range(2000))
    assert links(read(tmp_path / "net.csv", text)) == [
        (f"r->t{n}", "r", f"t{n}", n) for n in range(2000)
    ]
    with pytest.raises(InputError, match="line 4002"):
        read(tmp_path / "net.csv", text + "r,t,-1\n")


def test_the_size_limit_counts_unpacked_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="limit of 1,000 bytes"):
        read(tmp_path / "net.csv.gz", gzip.compress(b"\n" * 1001))


def test_a_small_gzip_of_too_many_rows_is_refused(tmp_path):
    (path := tmp_path / "net.csv.gz").write_bytes(
        gzip.compress(b"from,to\n" + b"a,b\n" * 10_000_001, 1)
    )
    with pytest.raises(InputError, match="limit of 10,000,000 rows"):
        read_network(path)
