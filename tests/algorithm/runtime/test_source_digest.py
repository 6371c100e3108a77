"""The fingerprint that the kernel cache and the stage cache rely on."""

from graphline.algorithm.runtime.source_digest import _read, source_digest


def test_a_source_digest_follows_imports_and_nothing_else(tmp_path):
    def digest_after(name, text):
        (tmp_path / name).write_text(text)
        _read.cache_clear()
        return source_digest(str(tmp_path / "stage.py"))

    (tmp_path / "stage.py").write_text("from .helper import f")
    (tmp_path / "helper.py").write_text("from . import deep")
    before = digest_after("deep.py", "x = 1")
    assert digest_after("unrelated.py", "x = 1") == before
    assert digest_after("deep.py", "x = 2") != before
