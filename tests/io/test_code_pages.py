import pytest

from fjsp import FjspWarning, ReadError, read
from fjsp.io.errors import Place
from fjsp.io.text.decoding import decode

HEADER = "job,operation,machine,duration\n"


@pytest.mark.parametrize(
    ("names", "codec"),
    [
        ("Gehäuse,sägen,Fräse", "cp1252"),
        ("pièce,perçage,tour", "cp1252"),
        ("wał,toczenie,piła", "cp1250"),
        ("вала,резьба,станок", "cp1251"),
        ("轴,车削,车床", "gbk"),
        ("訂單,機台,工時", "big5"),
        ("軸受,旋削,旋盤", "shift_jis"),
        ("작업,공정,기계", "euc_kr"),
    ],
)
def test_the_usual_code_pages_are_read_with_a_note(file, names, codec):
    with pytest.warns(FjspWarning, match="read as .* is misspelt.*--encoding"):
        shop = read(file(f"{HEADER}{names},3\n".encode(codec), "shop.csv"))
    assert ",".join([*next(iter(shop.operations)), shop.machines[0].name]) == names


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("codec", ["cp1253", "utf-8-sig", "utf-16"])
def test_any_other_can_be_named_but_a_mark_comes_first(file, codec):
    path = file(f"{HEADER}άξονας,b,m,3\n".encode(codec), "shop.csv")
    assert read(path, encoding="cp1253").jobs[0].name == "άξονας"


@pytest.mark.filterwarnings("error")
def test_one_letter_at_the_end_of_a_long_file_is_still_unicode():
    text = HEADER * 10_000 + "é"
    assert decode(text.encode(), Place("shop.csv")) == text


def test_text_that_is_not_in_the_named_encoding_is_refused_at_its_line(file):
    with pytest.raises(ReadError, match=r"line 2: the file is not text in utf-8.*--encoding"):
        read(file(f"{HEADER}é,b,m,3\n".encode("cp1252"), "shop.csv"), encoding="utf-8")
