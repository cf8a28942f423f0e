"""Collecting garbage on the GUI thread only, in the window and in its tests.

Python's collector runs on whichever thread happens to allocate. On a solver's thread it would
delete widgets, which crashes Qt.
"""

import gc

from PySide6.QtCore import QObject, QTimer

COLLECT_MILLISECONDS = 500
# Python's own collector goes through the oldest objects at about this rate, too.
TICKS_A_FULL_COLLECTION = 60


def collect_garbage_on_this_thread(owner: QObject) -> None:
    """Turn Python's own collector off, and collect from the event loop while `owner` lives."""
    ticks = 0

    def collect() -> None:
        nonlocal ticks
        ticks += 1
        gc.collect(1 if ticks % TICKS_A_FULL_COLLECTION else 2)

    gc.disable()
    # What start-up has made stays for good, and need not be gone through again.
    gc.freeze()
    timer = QTimer(owner, interval=COLLECT_MILLISECONDS)
    timer.timeout.connect(collect)
    timer.start()
