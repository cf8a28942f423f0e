"""The import preview: what was recognised in a file, and the ways to correct it."""

from dcflp_gui.views.importing.dialog import import_plant, refresh_plant

__all__ = ["import_plant", "refresh_plant"]
