from dataclasses import replace

from pypdf import PdfReader

from dcflp_gui import simulate
from dcflp_gui.simulation import trials


def test_the_report_has_the_simulated_fleet_while_its_data_holds(
    oddly_named, exported, monkeypatch, rough_waits
):
    monkeypatch.setattr(trials, "LEAST_BACKLOG", 50)
    monkeypatch.setattr(trials.Trial, "is_precise", property(lambda trial: trial.runs >= 1))
    project = replace(oddly_named, simulation=simulate(oddly_named, curve=True))
    pages = PdfReader(exported(project, ".pdf")).pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    for words in (
        "The least fleet with a mean wait of at most 5 minutes is 3 vehicles.",
        "The lower estimate is 2.",
        "Loads call at random",
        "Mean wait (s)",
        "Longest queue with 3 vehicles",
    ):
        assert words in text
    assert "<b>Saw</b>" not in exported(project, ".html").read_text(encoding="utf-8")
    changed = replace(project, vehicles=replace(project.vehicles, speed=2))
    assert "simulated fleet" not in exported(changed, ".html").read_text(encoding="utf-8")
