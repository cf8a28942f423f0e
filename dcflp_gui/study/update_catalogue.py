"""For maintainers: take a study's better layouts and bounds into the catalogue.

Run it as ``python -m dcflp_gui.study.update_catalogue FOLDER RESULTS``.
"""

import sys
from dataclasses import replace
from pathlib import Path

from dcflp_gui.study.catalogue import CATALOGUE_FILE, read_catalogue, write_catalogue
from dcflp_gui.study.instances import Folder
from dcflp_gui.study.results import INVALID, read_rows
from dcflp_gui.study.study import BestKnown
from solvers import InputError


def update_catalogue(folder: Folder, results: Path, catalogue_file: Path) -> int:
    """Take the study's better figures, and count them. If a row is invalid, take nothing."""
    before = read_catalogue(catalogue_file)
    entries = {(entry.name, entry.variant): entry for entry in before}
    best_known = BestKnown()
    for stored in read_rows(results):
        identity = stored.key.identity
        if identity.entry is None:
            continue
        row = best_known.checked(stored, folder.instance(identity))
        if row.status == INVALID:
            raise InputError(f"{results}: {row.key}: {row.error}")
        entry = entries[identity[:2]]
        if row.cost is not None and (entry.cost is None or row.cost < entry.cost):
            entry = replace(entry, cost=row.cost, layout=row.layout)
        if row.lower_bound is not None and row.lower_bound > (entry.lower_bound or 0.0):
            entry = replace(entry, lower_bound=row.lower_bound)
        entries[identity[:2]] = entry
    write_catalogue(entries.values(), catalogue_file)
    return sum(old != new for old, new in zip(before, entries.values(), strict=True))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    try:
        improved = update_catalogue(Folder(Path(sys.argv[1])), Path(sys.argv[2]), CATALOGUE_FILE)
        print(improved, "entries improved")
    except InputError as error:
        sys.exit(f"Error: {error}")
