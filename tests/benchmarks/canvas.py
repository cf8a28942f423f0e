"""The canvas without the window round it."""

from dcflp_gui.editing.document import Document
from dcflp_gui.views.actions import Actions
from dcflp_gui.views.canvas.loop_canvas import LoopCanvas
from dcflp_gui.views.canvas.player import Player


def lone_canvas(project):
    player = Player(document := Document(project))
    return LoopCanvas(document, Actions(player), player)
