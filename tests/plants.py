"""Projects that tests in several folders start from."""

from pathlib import Path

SAMPLES = Path(__file__).parent / "samples"
# The gearbox example in format 2, whose goal is travel: 173,606 m as it stands, 152,675 m at best.
GEARBOX_FOR_TRAVEL = SAMPLES / "released" / "gearbox.dcflp"
