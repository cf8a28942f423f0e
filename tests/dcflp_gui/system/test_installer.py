import pytest

from dcflp_gui.system.installer import Installer, program


@pytest.mark.parametrize(
    ("settings", "uv_works", "tools"),
    [
        ("global.timeout='9'", True, ["uv"]),
        ("", False, ["uv", "python"]),
        ("global.index-url='file:///mirror'", True, ["python"]),
        (":env:.no-index='1'", True, ["python"]),
    ],
)
def test_pip_serves_where_uv_fails_or_would_go_round_a_mirror(
    tmp_path, monkeypatch, settings, uv_works, tools
):
    program(tmp_path, "uv").parent.mkdir()
    program(tmp_path, "uv").touch()
    called = []

    def succeeds(self, tool, *arguments):
        called.append(tool.stem)
        # Neither may build a library, as numba's newest would be on an Intel Mac.
        assert {"--only-binary=:all:", "--prefer-binary"} & set(arguments)
        return uv_works or tool.stem != "uv"

    monkeypatch.setattr(Installer, "_output", lambda *_: settings)
    monkeypatch.setattr(Installer, "_succeeds", succeeds)
    Installer(tmp_path, 0, lambda: None).install(["numba"])
    assert called == tools
