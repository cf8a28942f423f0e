"""Pictures of a layout on any track, for the screen and for every export.

A `DrawnPlant` holds what no layout changes, a `Frame` says where the track lies in the picture, and
a `Scene` is one layout in that frame, which `painter` draws. It paints with QPainter on any device.
That needs a QGuiApplication for the fonts, but no widget and no GUI thread.
"""
