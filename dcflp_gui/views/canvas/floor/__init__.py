"""Drawing on the floor: the tools of the canvas, and the underlay behind it."""
