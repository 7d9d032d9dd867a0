import os

from neomontage.memory.code import made_by
from neomontage.memory.digest import files_fingerprint


def test_code_is_told_apart_by_what_it_does(tmp_path):
    digests = []
    for index, code in enumerate(
        ["x = 1", '"""Why."""\nx  =  1  # one\n"""A setting."""', "x = 2"]
    ):
        (tmp_path / f"{index}.py").write_text(code)
        digests.append(made_by(tmp_path / f"{index}.py"))
    assert digests[0] == digests[1] != digests[2]


def test_a_file_replaced_by_an_older_one_is_noticed(tmp_path):
    path = tmp_path / "cap.csv"
    path.write_text("first")
    before = files_fingerprint([path])
    os.utime(path, (1000, 1000))
    assert files_fingerprint([path]) == before
    path.write_text("other")
    os.utime(path, (500, 500))
    assert files_fingerprint([path]) != before


def test_a_large_file_is_known_by_its_content_and_read_once(tmp_path, monkeypatch):
    original, copy = tmp_path / "original.edf", tmp_path / "copy.edf"
    content = bytearray(21_000_000)
    original.write_bytes(content)
    copy.write_bytes(content)
    os.utime(copy, (1000, 1000))
    before = files_fingerprint([original])
    assert files_fingerprint([copy]) == before

    content[12_345_678] = 1
    copy.write_bytes(content)
    os.utime(copy, (1000, 1000))
    assert files_fingerprint([copy]) != before

    monkeypatch.delattr("hashlib.file_digest")
    assert files_fingerprint([original]) == before


def test_code_has_one_digest_under_every_python(tmp_path):
    """A cluster's and a laptop's often differ. This one is that of Python 3.11 and of 3.14."""
    code = "class A(B):\n def f(x, y=0):\n  return g(f'{x!r:>{y}} m', [], None, False)"
    (tmp_path / "code.py").write_text(code)
    assert made_by(tmp_path / "code.py")[0] == "a9f145dadc0b1711"
