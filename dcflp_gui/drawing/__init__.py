"""Pictures of a layout, for the screen and for every export.

`track`, `geometry`, `arrows`, `label_places` and `palette` know no Qt. The rest paints with
QPainter on any device: it needs a QGuiApplication for its fonts, but no widget and no GUI thread.
"""
