import re
from pathlib import Path

import pytest

from dcflp_gui.importing.loading import ImportOptions, read_input


@pytest.fixture
def samples():
    return Path(__file__).resolve().parents[2] / "samples"


@pytest.fixture
def read(tmp_path):
    """Import text or bytes as a file. The other files are given in the same way."""

    def saved(name, content):
        if isinstance(content, Path):
            return content
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(content, **options):
        for name in {"machines", "rules", "quantities"} & options.keys():
            options[name] = saved(f"{name}.csv", options[name])
        return read_input(saved("flows.csv", content), ImportOptions(**options))

    return read


@pytest.fixture
def flows_of():
    def flows_of(project):
        names, flows = project.names, project.flows
        return {(names[i], names[j]): flows[i, j] for i, j in zip(*flows.nonzero(), strict=True)}

    return flows_of


@pytest.fixture
def advice():
    """The options that a message advises, each with its value, as a user would copy them.

    The offer to `split` the file into demands is a way of its own.
    """

    def advice(message, split=False):
        found = re.findall(r"""--([a-z-]+) ("[^"]*"|\S*[^\s.,])""", str(message))
        found = [each for each in found if (each[0] == "demands-by") == split]
        return [(flag.replace("-", "_"), value.strip('"')) for flag, value in found]

    return advice
