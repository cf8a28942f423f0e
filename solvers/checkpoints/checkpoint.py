"""The file in which a long proof is kept: NumPy's zip of arrays, with nothing pickled."""

import hashlib
import math
import time
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from solvers.branch_and_bound import OpenProof, SearchTree
from solvers.errors import InputError
from solvers.model.numbers import Longs
from solvers.model.problem import Problem, has_constraints
from solvers.runtime.atomic import atomic_write
from solvers.runtime.precompile import fill_cache, imported_by
from solvers.runtime.run import Run

# It rises when a tree numbers its columns in another way.
FORMAT = 1
MOST_BYTES = 4 * 2**30


def _cycle_tree(run: Run) -> SearchTree[Any]:
    from solvers.loop.exact.tree import CycleTree

    return CycleTree(run)


def _packing_tree(run: Run) -> SearchTree[Any]:
    from solvers.loop.sparse.tree import PackingTree

    return PackingTree(run)


def _semidefinite_tree(run: Run) -> SearchTree[Any]:
    from solvers.sdp.tree import SemidefiniteTree

    return SemidefiniteTree(run)


# The trees by their `file_name`. These names are part of the format, wherever the classes live.
TREES = {
    "solvers.exact.tree": _cycle_tree,
    "solvers.sparse.tree": _packing_tree,
    "solvers.sdp.tree": _semidefinite_tree,
}


def modules_of_tree(proof: OpenProof) -> list[str]:
    """The modules that must be compiled to go on with this proof."""
    return imported_by(TREES[proof.tree])


def tree_of(run: Run, proof: OpenProof, *, depth_first: bool = False) -> SearchTree[Any]:
    """A tree of this run that goes on with the proof."""
    run.offer(proof.order)
    tree = TREES[proof.tree](run)
    tree.take_up(proof, depth_first=depth_first)
    return tree


class _PartRun(Run):
    """A run on some subtrees. It keeps no bound, as theirs says nothing of other layouts."""

    def raise_bound(self, bound: float) -> None:
        pass


def work_on_part(
    problem: Problem,
    part: OpenProof,
    seconds: float,
    should_stop: Callable[[], bool] = lambda: False,
) -> OpenProof:
    """What is left of these subtrees after `seconds` on one thread.

    Depth first, so that few are left: each will have to start cold.
    """
    if not fill_cache(modules_of_tree(part), should_stop):
        return part
    tree = tree_of(
        _PartRun(problem, time_limit=math.inf, seed=0, threads=1), part, depth_first=True
    )
    end = time.monotonic() + seconds
    tree.work(lambda: time.monotonic() > end or should_stop())
    return tree.open_proof()


class Checkpoint(NamedTuple):
    """The best `order`, a `bound` on all layouts, and the open subtrees if there is a tree.

    `is_chosen` says that the method ran for long enough to choose between its trees.
    """

    order: Longs
    bound: float
    proof: OpenProof | None
    is_chosen: bool


def fingerprint(problem: Problem) -> str:
    """A hash that is equal only for problems with the same layouts and costs."""
    rules = [(rule.kind, rule.machines, rule.value) for rule in problem.rules]
    data = (problem.placement.kind.name, rules if has_constraints(problem) else None)
    digest = hashlib.sha256(repr(data).encode())
    for values in (problem.lengths, problem.flows):
        digest.update(np.ascontiguousarray(values + 0.0, dtype="<f8").data)
    return digest.hexdigest()


def write_checkpoint(path: Path, problem: Problem, saved: Checkpoint) -> None:
    """Save a checkpoint. At every moment the file is whole: the old one, or the new."""
    arrays: dict[str, Any] = saved.proof._asdict() if saved.proof is not None else {}
    arrays |= {"order": saved.order, "bound": saved.bound, "is_chosen": saved.is_chosen}
    arrays |= {"format": FORMAT, "fingerprint": fingerprint(problem)}
    with (
        atomic_write(path) as temporary,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name, values in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, np.asarray(values), allow_pickle=False)


def read_checkpoint(path: Path, problem: Problem) -> Checkpoint | None:
    """Read this problem's checkpoint. Returns None if the file is missing or empty."""
    try:
        if not path.exists() or (path.is_file() and not path.stat().st_size):
            return None
        with zipfile.ZipFile(path) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_BYTES:
                raise ValueError
            if _array(archive, "format") != FORMAT:
                raise InputError(f"{path} is a checkpoint of another release; name another file")
            if _array(archive, "fingerprint") != fingerprint(problem):
                raise InputError(
                    f"{path} is the checkpoint of other machines, flows, rules or another track; "
                    "name another file"
                )
            return _checked(archive, problem.size)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}") from None
    except Exception:  # Damage shows in a dozen kinds of error, of zipfile, zlib and NumPy.
        raise InputError(f"{path} is no checkpoint, or is damaged; name another file") from None


def _array(archive: zipfile.ZipFile, name: str) -> Any:
    with archive.open(f"{name}.npy") as entry:
        values = np.lib.format.read_array(entry, allow_pickle=False)
        entry.read()  # The checksum is tested at the end.
        return values


def _checked(archive: zipfile.ZipFile, size: int) -> Checkpoint:
    order, bound, proof = _array(archive, "order"), float(_array(archive, "bound")), None
    is_sound = order.dtype.kind == "i" and sorted(order) == list(range(size)) and bound < math.inf
    if "tree.npy" in archive.namelist():
        proof = OpenProof(*(_array(archive, name) for name in OpenProof._fields))
        proof = proof._replace(tree=str(proof.tree))
        count, columns = proof.fixed.shape
        is_sound &= (
            proof.tree in TREES
            and (proof.bounds.shape, proof.branches.shape) == ((count,), (count, 2))
            and (proof.fixed.dtype.name, proof.branches.dtype.name) == ("int8", "int64")
            and bool((proof.bounds < math.inf).all())
            and bool(((proof.branches[:, 0] >= 0) & (proof.branches[:, 0] < max(columns, 1))).all())
        )
    if not is_sound:
        raise ValueError
    return Checkpoint(order, bound, proof, bool(_array(archive, "is_chosen")))
