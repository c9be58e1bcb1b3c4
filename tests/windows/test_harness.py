"""The other tests here rely on these traits of `wine`."""

import pytest
from windows import wine


def test_a_program_gets_its_words_and_its_own_home(tmp_path):
    home = tmp_path / "山田 太郎"
    code = "import os; result = sys.platform, os.path.expanduser('~'), sys.argv[1:]"
    words = ["*", 'a "b" \\', "日本"]
    assert wine.result(code, *words, home=home) == ["win32", wine.name(home), words]


def test_a_crash_is_seen_though_the_exit_code_is_0():
    code = """
        import contextlib, ctypes
        with contextlib.suppress(OSError):
            ctypes.string_at(8)
    """
    with pytest.raises(AssertionError, match=r"crashed: .*c0000005"):
        wine.python(code)
