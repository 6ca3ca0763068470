"""Text in the encodings that people's programs save."""

import random

import pytest

from app.formats.text.decoding import decode
from app.model.faults import InvalidInputError


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "Köln Bonn"),
        ("cp1252", "Zürich Genève"),
        ("cp1252", "Málaga Logroño"),
        ("cp1252", "Tromsø Ålesund"),
        ("cp1252", "São_Paulo Brasília"),
        ("cp1252", "MÜNCHEN GIEßEN"),
        ("cp1252", "Besançon Nîmes Malmö Århus L’Aquila"),
        ("cp1250", "Łódź Kraków"),
        ("cp1250", "Plzeň Třebíč"),
        ("cp1250", "Gdańsk Poznań Wrocław"),
        ("cp1250", "Győr Pécs Hódmezővásárhely Gödöllő"),
        ("cp1251", "Москва Тверь"),
        ("cp1251", "МОСКВА КАЗАНЬ"),
        ("cp1251", "Київ Львів"),
        ("cp1254", "İzmir Eskişehir Muğla"),
        ("shift_jis", "東京 大阪"),
        ("shift_jis", "さいたま 名古屋"),
        ("gbk", "北京 上海"),
        ("gbk", "广州 深圳 武汉 成都"),
        ("big5", "台北 高雄"),
        ("euc_kr", "서울 부산 대구 인천 광주"),
        ("cp850", "Köln Düsseldorf"),
        ("mac_roman", "Köln Düsseldorf"),
        ("utf-16-le", "Köln Bonn"),
        ("utf-16-be", "東京 大阪"),
        ("utf-32-le", "Köln Bonn"),
    ],
)
def test_a_guess_is_right_and_shows_a_name(encoding, names):
    original = "from,to\r\n" + names.replace(" ", ",")
    text, warning = decode(original.encode(encoding), None)
    assert text == original
    assert any(name in warning for name in names.split())
    assert decode(original.encode(encoding), encoding) == (original, None)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_mark_decides(encoding):
    data = "\ufeffKöln".encode(encoding)
    assert decode(data, None) == ("Köln", None)
    text, warning = decode(data, "cp1250")
    assert text == "Köln"
    assert "marked as" in warning


@pytest.mark.parametrize("name", ["zlib", "hex", "rot13", "unicode_escape", "idna", "utf-7", "undefined", "x\0", "no"])
def test_only_character_sets_can_be_named(name):
    with pytest.raises(InvalidInputError, match="is unknown"):
        decode(b"from,to", name)


@pytest.mark.parametrize("seed", range(5))
def test_binary_junk_is_refused(seed):
    junk = random.Random(seed).randbytes(600)
    for data in (junk, junk.replace(b"\0", b""), bytes(100)):
        with pytest.raises(InvalidInputError):
            decode(data, None)


def test_damaged_utf8_is_not_garbled_by_a_code_page():
    with pytest.raises(InvalidInputError, match="not valid utf-8 at line 2"):
        decode("Köln,Münster\n".encode() + "Gießen".encode("cp1252"), None)


def test_a_stray_nul_is_refused_with_its_line():
    with pytest.raises(InvalidInputError, match="NUL character in line 2"):
        decode(b"from,to\nBonn,Ma\0inz", None)
