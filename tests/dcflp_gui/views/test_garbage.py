import gc
import threading
import weakref

from PySide6.QtWidgets import QWidget


def test_a_discarded_widget_is_deleted_on_the_gui_thread_however_much_a_worker_allocates(qtbot):
    """The tests run under the window's own collector, which `tests/conftest.py` starts."""
    deleted_on = []
    widget = QWidget()
    widget.cycle = widget
    weakref.finalize(widget, lambda: deleted_on.append(threading.current_thread()))
    del widget

    enough_for_python_to_collect = 200 * gc.get_threshold()[0]
    worker = threading.Thread(target=lambda: [[] for _ in range(enough_for_python_to_collect)])
    worker.start()
    worker.join()
    qtbot.waitUntil(lambda: bool(deleted_on))
    assert deleted_on == [threading.main_thread()]
