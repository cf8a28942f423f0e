"""Selecting machines with clicks and arrow keys."""

from PySide6.QtCore import Qt

from dcflp_gui.views.canvas.stage import Stage


class Selector:
    """Space holds the selection, so that the arrow keys can add a machine from anywhere to it."""

    def __init__(self, stage: Stage) -> None:
        self._stage, self._document = stage, stage.document
        self._held: tuple[int, ...] = ()
        self._reached: tuple[int, ...] = ()

    def click(self, machine: int, modifiers: Qt.KeyboardModifier) -> None:
        selection = self._document.selection
        if modifiers & Qt.KeyboardModifier.ControlModifier:
            others = [each for each in selection if each != machine]
            self._document.select(others if machine in selection else [*others, machine])
        elif modifiers & Qt.KeyboardModifier.ShiftModifier and selection:
            self._document.select([*selection, *self._shorter_run(selection[-1], machine)])
        else:
            self._document.select([machine])

    def step(self, places: int, *, extend: bool) -> None:
        order, selection = self._stage.order, self._document.selection
        if not selection:
            self._document.select(order[:1])
            return
        if selection != self._reached:
            self._held = ()
        place = order.index(selection[-1]) + places
        machine = order[place % len(order) if self._is_loop else min(max(place, 0), len(order) - 1)]
        kept = selection if extend else self._held
        if extend and selection[-2:-1] == (machine,):
            kept = selection[:-1]  # Going back takes the last step back.
        self._reached = (*(each for each in kept if each != machine), machine)
        self._document.select(self._reached)

    def hold(self) -> None:
        self._held = self._reached = self._document.selection

    @property
    def _is_loop(self) -> bool:
        return self._document.project.placement.kind.closed

    def _shorter_run(self, first: int, last: int) -> list[int]:
        order = self._stage.order
        start, size = order.index(first), len(order)
        onwards = (order.index(last) - start) % size
        forwards = 2 * onwards <= size if self._is_loop else start + onwards < size
        steps = range(onwards + 1) if forwards else range(0, onwards - size - 1, -1)
        return [order[(start + step) % size] for step in steps]
