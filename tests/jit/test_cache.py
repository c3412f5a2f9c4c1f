import os
import time
from types import SimpleNamespace

import numba
import pytest

from qcgraph.commands import warmup
from qcgraph.errors import InputError
from qcgraph.jit import cache as kernel_cache
from qcgraph.monitor import Monitor

MODULE = "qcgraph.solvers.structures.peel"
CURRENT, OLD, KERNEL = f"{MODULE}-{kernel_cache._source_hash(MODULE)}", f"{MODULE}-{'0' * 16}", f"_step-{'a' * 16}"


def stored(folder, name=CURRENT):
    kernel_cache._write(folder / name / KERNEL, b"code")
    return folder / name / KERNEL


def age(folder):
    for path in [*folder.rglob("*"), folder]:
        os.utime(path, (time.time() - 100 * 86400,) * 2, follow_symlinks=False)


def test_a_change_in_an_imported_module_changes_the_key(monkeypatch):
    source, key = kernel_cache._source, kernel_cache._source_hash.__wrapped__
    before = key("qcgraph.solvers.quasi_clique.swaps")
    edits = {"qcgraph.solvers.structures.rng": True, "qcgraph.cli.tables": False, "qcgraph.jit.cache": False}
    for module, matters in edits.items():
        monkeypatch.setattr(kernel_cache, "_source", lambda name, module=module: source(name) + "#" * (name == module))
        assert (key("qcgraph.solvers.quasi_clique.swaps") != before) == matters


@pytest.mark.parametrize("setting", ["BOUNDSCHECK", "OPT"])
def test_kernels_compiled_under_other_settings_are_kept_apart(setting, tmp_path, monkeypatch):
    monkeypatch.setenv("QCGRAPH_CACHE_DIR", str(tmp_path))
    cache, codegen, paths = kernel_cache.KernelCache(stored), SimpleNamespace(magic_tuple=tuple), set()
    for value in (0, 1):
        monkeypatch.setattr(numba.config, setting, value)
        paths.add(cache._path((), codegen))
    assert len(paths) == 2


@pytest.mark.parametrize("mode", [0o775, 0o2770, 0o757, 0o1777])
def test_nothing_that_others_can_write_is_used(tmp_path, monkeypatch, mode):
    monkeypatch.setenv("QCGRAPH_CACHE_DIR", str(tmp_path))
    file = stored(tmp_path)
    assert (kernel_cache.cache_folder(), kernel_cache._read(file)) == (tmp_path, b"code")
    file.chmod(mode)
    assert kernel_cache._read(file) is None
    assert kernel_cache._read(stored(tmp_path)) == b"code"
    file.parent.chmod(mode)
    assert kernel_cache._read(stored(tmp_path)) is None
    with pytest.raises(InputError, match=CURRENT):
        warmup.warm_up(Monitor())
    tmp_path.chmod(mode)
    assert kernel_cache.cache_folder() is None
    with pytest.raises(InputError, match="chmod go-w"):
        warmup.warm_up(Monitor())


def test_what_is_made_under_a_loose_umask_is_private(tmp_path, monkeypatch):
    monkeypatch.setenv("QCGRAPH_CACHE_DIR", str(tmp_path / "a" / "b"))
    umask = os.umask(0)
    try:
        file = stored(kernel_cache.cache_folder())
    finally:
        os.umask(umask)
    assert [path.stat().st_mode & 0o022 for path in tmp_path.rglob("*")] == [0] * 4
    assert kernel_cache._read(file) == b"code"


def test_only_other_versions_kernels_that_nobody_uses_are_pruned(tmp_path):
    current, old = stored(tmp_path), stored(tmp_path, OLD)
    used, read = stored(tmp_path, f"{MODULE}-{'1' * 16}"), stored(tmp_path, f"{MODULE}-{'2' * 16}")
    gone = stored(tmp_path, f"qcgraph.dropped-{'3' * 16}")
    (half := current.with_suffix(f".{'b' * 32}")).touch()
    age(tmp_path)
    kernel_cache._read(used)
    age(used)
    os.utime(read, (time.time(), 0))
    recent = stored(tmp_path, f"{MODULE}-{'4' * 16}")
    kernel_cache.prune(tmp_path)
    assert all(path.exists() for path in (current, used, read, recent))
    assert not any(path.exists() for path in (old.parent, gone.parent, half))


def test_pruning_leaves_the_users_own_things(tmp_path):
    (cache := tmp_path / "cache").mkdir()
    old, elsewhere = stored(cache, OLD), stored(tmp_path, "elsewhere")
    own = [cache / "notes.txt", old.with_name("notes.txt"), cache / f"{MODULE}-{'1' * 16}"]
    for path in own:
        path.touch()
    own += [stored(cache, "qcgraph-results"), elsewhere, cache / f"{MODULE}-{'2' * 16}"]
    own[-1].symlink_to(elsewhere.parent)
    age(tmp_path)
    kernel_cache.prune(cache)
    assert all(path.exists() for path in own)
    assert not old.exists()


def test_a_read_only_folder_is_read_and_left_alone(tmp_path, monkeypatch):
    def refuse(*arguments, **options):
        raise OSError(30, "Read-only file system")

    old = stored(tmp_path, OLD)
    age(tmp_path)
    for name in ("unlink", "rmdir", "utime", "mkdir"):
        monkeypatch.setattr(os, name, refuse)
    kernel_cache.prune(tmp_path)
    assert (kernel_cache._read(old), stored(tmp_path).exists()) == (b"code", False)


def test_a_claim_makes_others_wait_until_the_kernel_is_there(tmp_path, monkeypatch):
    path, waits = tmp_path / CURRENT / KERNEL, []
    monkeypatch.setattr(time, "sleep", lambda _: waits.append(stored(tmp_path)))
    with kernel_cache._claimed(path):
        assert waits == []
        with kernel_cache._claimed(path):
            assert waits == [path]
    assert list(path.parent.iterdir()) == [path]


def test_a_claim_that_never_ends_is_passed_over(tmp_path, monkeypatch):
    path = tmp_path / CURRENT / KERNEL
    monkeypatch.setattr(kernel_cache, "_CLAIM_SECONDS", 0.05)
    with kernel_cache._claimed(path), kernel_cache._claimed(path):
        assert not path.exists()
