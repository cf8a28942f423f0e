"""Remake the picture of the report's first page: ``python -m docs.make_report_picture``.

It needs pdftoppm, from Poppler.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from dcflp_gui.files.examples import GEARBOX

PICTURE = Path(__file__).resolve().parent / "images" / "report"
PIXELS_AN_INCH = 110
COMMENT = "Both machines can be moved over one weekend."


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder, "report.pdf")
        export = ["export", GEARBOX.path, "--optimize", "--paper", "a4", "-o", report]
        export += ["--author", "Plant planning", "--comment", COMMENT]
        subprocess.run([sys.executable, "-m", "dcflp_gui", *export], check=True)
        render = ["pdftoppm", "-png", "-singlefile", "-r", str(PIXELS_AN_INCH), report, PICTURE]
        subprocess.run(render, check=True)
    print(f"{PICTURE}.png")


if __name__ == "__main__":
    main()
