"""Edits that tests in several folders make to an open document."""

from dcflp_gui.editing.commands import rearrange


def reorder(document, order):
    """Let the machines stand one after the other in this order, as if the user had moved them."""
    rearrange(document, document.project.placement.layout(list(order)))
