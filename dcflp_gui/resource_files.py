"""Where the examples, the icon, the report template and the manual are.

A checkout has ``resources/`` and ``docs/`` beside the packages. A wheel carries both inside this
package, so that it puts nothing under those common names into site-packages.
"""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent


def resource_path(*parts: str) -> Path:
    return _ROOT.joinpath("resources", *parts)


def manual_path(*parts: str) -> Path:
    return _ROOT.joinpath("docs", *parts)
