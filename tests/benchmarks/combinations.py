"""Every command on many combinations of track, goal, limit, rules, demands and cells.

    python -m tests.benchmarks.combinations [CASES [FIRST_SEED]]

The suite tries a few of them. This prints each fault, and keeps the files of its case.
"""

import random
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

from tests.dcflp_gui.combinations.plants import ALL, make_case
from tests.dcflp_gui.combinations.trials import ENDINGS, Refused, Trial


def main(cases=200, first_seed=0):
    counts, seconds = Counter(), Counter()
    # Most cells on other tracks would be refused, so packed ones are drawn more often.
    weights = [3 if each.placement == "packed" else 0.05 if each.cells else 1 for each in ALL]
    for seed in range(first_seed, first_seed + cases):
        chance, faults = random.Random(seed), counts["faults"]
        (combination,) = chance.choices(ALL, weights)
        folder = Path(tempfile.mkdtemp(prefix=f"combination-{seed}-"))
        trial = Trial(make_case(combination, seed, folder), folder)
        for name, step in trial.steps(ENDINGS):
            started = time.perf_counter()
            try:
                step()
                counts["answered"] += 1
            except Refused:
                counts["refused"] += 1
            except Exception:
                counts["faults"] += 1
                print(f"== {seed} {combination} {name}\n{traceback.format_exc(-2)}", flush=True)
                (folder / "arguments").write_text(" ".join(map(str, trial.case.arguments)))
            seconds[name] += time.perf_counter() - started
        if counts["faults"] == faults:
            shutil.rmtree(folder)
        print(f"-- {seed} {combination}: {dict(counts)}", flush=True)
    print({name: round(each, 1) for name, each in seconds.most_common()})
    return bool(counts["faults"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
