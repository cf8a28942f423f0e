"""Programs that start with a kernel cache that is empty, damaged, shared or not to be written."""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from solvers.runtime import kernel_cache, precompile

ROOT = Path(__file__).parents[2]
# It is added to a copy of the package, because any real module takes seconds to compile.
MODULE = "solvers.halving"
KERNELS = """
from solvers.runtime.kernels import kernel

@kernel("int64(int64)")
def half(number):
    return number // 2

@kernel("int64(int64)")
def quarter(number):
    return half(half(number))
"""
USE_KERNELS = f"""
from solvers.runtime.precompile import fill_cache, is_cached
was_cached = is_cached([{MODULE!r}])
fill_cache([{MODULE!r}], lambda: False)
is_now = is_cached([{MODULE!r}])
from {MODULE} import quarter
print(was_cached, is_now, quarter(28))
"""
VALUE = "7"


def start(code, cache, checkout):
    environment = {**os.environ, "DCFLP_CACHE_DIR": str(cache)}
    options = {"stdout": subprocess.PIPE, "text": True, "cwd": checkout, "env": environment}
    return subprocess.Popen([sys.executable, "-c", code], **options)


def output(code, cache, checkout):
    return start(code, cache, checkout).communicate()[0].strip()


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    """A folder with a copy of `solvers` that holds `MODULE`."""
    folder = tmp_path_factory.mktemp("checkout")
    (shutil.copytree(ROOT / "solvers", folder / "solvers") / "halving.py").write_text(KERNELS)
    return folder


@pytest.fixture(scope="module")
def filled(tmp_path_factory, checkout):
    """A cache that two programs have filled at once, and what they printed."""
    cache = tmp_path_factory.mktemp("cache")
    programs = [start(USE_KERNELS, cache, checkout) for _ in range(2)]
    return cache, [program.communicate()[0].split() for program in programs]


@pytest.fixture
def cache(filled, checkout, tmp_path, monkeypatch):
    """A copy of it, which this process takes for its own."""
    copy = shutil.copytree(filled[0], tmp_path / "cache")
    monkeypatch.setattr(kernel_cache, "cache_root", lambda: copy)
    monkeypatch.setattr(kernel_cache, "_PACKAGE", checkout / "solvers")
    return copy


def test_two_programs_can_fill_the_cache_at_once(filled, cache):
    assert [words[-1] for words in filled[1]] == [VALUE] * 2
    assert kernel_cache.is_complete(MODULE)


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="they are for x86")
def test_shipped_kernels_are_loaded_only_by_a_processor_that_can_run_them(checkout, tmp_path):
    program = shutil.copytree(checkout, tmp_path / "program")
    target = f"import os; os.environ.update({kernel_cache.SHIPPED_TARGET})"
    output(target + USE_KERNELS, tmp_path / "build", program)
    (tmp_path / "build" / "kernels").rename(program / "solvers" / "compiled")

    def on_processor(levels, code):
        config = {"SIMD Extensions": {"found": levels}}
        fake = f"import numpy; numpy.show_config = lambda mode: {config}\n"
        return output(fake + code, tmp_path / "own", program).split()

    hits = "print(len(quarter.stats.cache_hits))"
    assert on_processor(["X86_V3"], USE_KERNELS + hits) == ["True", "True", VALUE, "1"]
    assert not list((tmp_path / "own").rglob("*.nbc"))
    look = f"from solvers.runtime.precompile import is_cached; print(is_cached([{MODULE!r}]))"
    assert on_processor([], look) == ["False"]


def test_a_program_that_finishes_a_kernel_second_leaves_the_first_ones_files(tmp_path, monkeypatch):
    """Other files would no longer match the checksum that the first has written for the module."""
    from solvers.runtime import kernels

    monkeypatch.setattr(kernel_cache, "cache_root", lambda: tmp_path)
    folder = kernel_cache.module_folder(__name__) / "double"

    def double(number):
        return 2 * number

    def finish_second(draft):
        kernel_cache.write_checksum(folder)
        kernel_cache.write_checksum(draft)

    monkeypatch.setattr(kernels, "write_checksum", finish_second)
    assert kernels.kernel("int64(int64)")(double)(21) == 42
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["checksum"]


@pytest.mark.parametrize("name", ["*/*.nbc", "*/*.nbi", "*/checksum", "checksum"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:-9] + bytes([content[-9] ^ 1]) + content[-8:],
        lambda content: None,
    ],
)
def test_any_damage_is_noticed(cache, name, damage):
    path = next(cache.glob(f"kernels/halving-*/{name}"))
    content = damage(path.read_bytes())
    path.unlink()
    if content is not None:
        path.write_bytes(content)
    assert not kernel_cache.is_complete(MODULE)


def test_damaged_machine_code_is_never_loaded_but_replaced(cache, checkout):
    for path in cache.rglob("*.nbc"):
        content = path.read_bytes()
        path.write_bytes(content[:200] + bytes(2000) + content[2200:])
    assert output(f"import {MODULE}; print('imported')", cache, checkout) == "imported"
    assert output(USE_KERNELS, cache, checkout).endswith(f"True {VALUE}")
    assert kernel_cache.is_complete(MODULE)


def test_kernels_outlast_a_program_that_ended_before_their_module_was_done(cache, checkout):
    for marker in cache.glob("kernels/*/checksum"):
        marker.unlink()
    times = {path: path.stat().st_mtime_ns for path in cache.rglob("*.nbc")}
    assert output(USE_KERNELS, cache, checkout) == f"False True {VALUE}"
    assert {path: path.stat().st_mtime_ns for path in cache.rglob("*.nbc")} == times


def test_the_cache_serves_a_copy_of_the_source_until_an_imported_file_is_edited(
    cache, checkout, tmp_path
):
    copy = shutil.copytree(checkout / "solvers", tmp_path / "solvers", copy_function=shutil.copy)
    code = f"{USE_KERNELS}print(len(quarter.stats.cache_hits))"
    assert output(code, cache, tmp_path).split() == ["True", "True", VALUE, "1"]
    with (copy / "runtime" / "kernels.py").open("a") as imported:
        imported.write("# An edit.\n")
    assert output(code, cache, tmp_path).split()[0] == "False"


def test_it_solves_where_nothing_can_be_written(checkout, tmp_path):
    (file := tmp_path / "file").touch()
    code = f"import tempfile; tempfile.tempdir = {str(file)!r}\n{USE_KERNELS}"
    assert output(code, file, checkout) == f"False False {VALUE}"


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_a_cache_that_denies_writing_gives_way_to_a_lasting_temporary_one(
    tmp_path, monkeypatch, platform
):
    if platform != "win32" and not hasattr(os, "getuid"):
        pytest.skip("needs user ids")
    tries, plain_open = [], Path.open

    def deny(path, *arguments):
        if "denied" in path.parts:
            tries.append(path)
            raise PermissionError
        return plain_open(path, *arguments)

    monkeypatch.setenv("DCFLP_CACHE_DIR", str(tmp_path / "denied"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(kernel_cache, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(Path, "open", deny)
    first, second = (kernel_cache.cache_root.__wrapped__() for _ in range(2))
    assert (first, first.parent, len(tries)) == (second, tmp_path, 2)
    if platform != "win32":
        first.chmod(0o777)
        assert kernel_cache.cache_root.__wrapped__() is None, "others could put code there"


def test_cores_are_counted_where_there_is_no_affinity_as_on_windows_and_macos(monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    for reported, counted in ((6, 6), (None, 1)):
        monkeypatch.setattr(os, "cpu_count", lambda reported=reported: reported)
        assert precompile.usable_cores() == counted


def test_children_share_the_modules_and_each_has_what_its_own_import(monkeypatch):
    monkeypatch.setattr(precompile, "usable_cores", lambda: 2)
    modules = list(precompile._kernel_modules("solvers.portfolio"))
    one, other = precompile._shares(modules)
    assert (
        {"solvers.loop.heuristics.vns", "solvers.loop.exact.node"} <= {*one, *other} == set(modules)
    )
    assert set(one) & set(other) == {"solvers.runtime.random_stream"}


@pytest.mark.parametrize("rules", ["[]", "[Rule('next', 3, 20), Rule('position', 7, value=9)]"])
def test_a_good_layout_comes_while_compiling_and_stop_returns_it(tmp_path, rules):
    """The flows run once round a ring, so no layout beats one lap; the rules are that ring's."""
    code = f"""
import json, sys
import numpy as np
from solvers import Problem, Rule, solve
ring = np.arange(30)
ring[[4, 20, 7, 8]] = 20, 4, 8, 7
ring[9:] = np.random.default_rng(0).permutation(ring[9:])
flows = np.zeros((30, 30))
flows[ring, np.roll(ring, -1)] = 1
seen = []
good = lambda: bool(seen) and (seen[-1].cost == 30 or not seen[-1].compiling)
result = solve(Problem(np.ones(30), flows, {rules}), progress=seen.append, stop=good)
print(json.dumps([
    seen[0].order, sorted({{(each.compiling, each.seconds, each.lower_bound) for each in seen}}),
    result.order == tuple(ring), result.status, "numba" in sys.modules,
]))
"""
    printed = json.loads(output(code, tmp_path, ROOT))
    assert printed == [None, [[True, 0, None]], True, "feasible", False]
