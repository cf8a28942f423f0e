"""Pictures of a layout on any track, for the screen and for every export.

A `Plant` holds what no layout changes, a `Frame` says where the track lies in the picture, and a
`Scene` is one layout in that frame, which `painter` draws.

`track`, `geometry`, `arrows`, `label_places` and `palette` know no Qt. The rest paints with
QPainter on any device: it needs a QGuiApplication for its fonts, but no widget and no GUI thread.
"""
