import importlib.util
import shutil
import sys

import numba
import pytest

SOURCE = "from navapp.core.compiled import kernel\n\n@kernel\ndef step(x):\n    return x + {}\n"


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Imports a kernel afresh, as a new process would, and gives its result and whether it was compiled."""
    from navapp.core import compiled

    monkeypatch.setenv("NAVAPP_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "install").mkdir()

    def launch(increment=1):
        path = tmp_path / "install" / "stepping.py"
        path.write_text(SOURCE.format(increment))
        spec = importlib.util.spec_from_file_location("stepping", path)
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "stepping", module)
        compiled._source_digest.cache_clear()
        spec.loader.exec_module(module)
        return module.step(1), bool(module.step.stats.cache_misses)

    return launch


def test_a_kernel_is_compiled_again_only_when_changed_or_damaged(launch, tmp_path):
    assert [launch(), launch(), launch(5)] == [(2, True), (2, False), (6, True)]
    for file in (tmp_path / "install" / "__pycache__").iterdir():
        file.write_bytes(b"damaged")
    assert [launch(5), launch(5)] == [(6, True), (6, False)]


def test_an_unwritable_install_caches_among_the_users_files(launch, tmp_path):
    (tmp_path / "install" / "__pycache__").touch()
    assert [launch(), launch()] == [(2, True), (2, False)]
    shutil.rmtree(tmp_path / "home")
    (tmp_path / "home").touch()
    assert launch() == (2, True)


def test_a_bundle_caches_outside_itself_from_any_working_folder(launch, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert launch() == (2, True)
    monkeypatch.chdir(tmp_path)
    assert launch() == (2, False)
    assert [file.name for file in (tmp_path / "install").iterdir()] == ["stepping.py"]
