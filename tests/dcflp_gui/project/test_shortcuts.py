"""Feed points and shortcuts when the floor changes, and when a machine is moved by hand."""

from dataclasses import replace

import numpy as np
import pytest

from dcflp_gui.files.feedback import Feedback
from dcflp_gui.files.floor import read_underlay
from dcflp_gui.project.dragging import move_of
from dcflp_gui.project.floor import changes, from_drawing
from dcflp_gui.project.parts import Machine
from dcflp_gui.project.project import Project
from dcflp_gui.project.shortcuts import with_shortcuts
from dcflp_gui.project.track_settings import TrackSettings
from solvers import InputError, Shortcut
from tests.dcflp_gui.floor_cases import RECTANGLE, drawn, hall, plant

BENT = Shortcut(24, 92, 32, (24 + 8j,))


@pytest.mark.parametrize(
    ("change", "factor"),
    [
        (lambda project: changes.with_scale(project, 2), 2),
        (lambda project: changes.with_length_unit(project, "cm"), 100),
        (lambda project: from_drawing.with_unit(project, "ft"), 0.3048),
    ],
)
def test_a_shortcut_and_its_bends_grow_with_the_floor(tmp_path, change, factor):
    project = with_shortcuts(plant(drawn(RECTANGLE)), [BENT])
    underlay = read_underlay(hall(tmp_path / "hall.dxf"), project, Feedback())
    project = from_drawing.with_new_underlay(project, underlay)
    grown = change(project.with_listed_kept())
    (shortcut,) = grown.track.shortcuts
    figures = shortcut.start, shortcut.end, shortcut.length, *shortcut.via
    assert figures == pytest.approx(factor * np.array([24, 92, 32, 24 + 8j]))
    assert not grown.has_new_track


def test_a_new_path_keeps_the_shortcuts_that_meet_it_and_is_refused_for_others():
    project = with_shortcuts(plant(drawn(RECTANGLE)), [BENT])
    wider = changes.with_new_path(project, drawn((0, 40, 40 + 20j, 20j)))
    assert wider.track.shortcuts == (replace(BENT, end=112),)
    with pytest.raises(InputError, match="from 24 to 92 would miss the new track"):
        changes.with_new_path(project, drawn((-5, 30, 30 + 20j, -5 + 20j)))


@pytest.mark.parametrize("seed", range(8))
def test_no_free_place_beats_the_best_one(seed):
    """All ends, lengths and offsets are whole or half, so a grid of halves has an optimum."""
    random = np.random.default_rng(seed)
    feeds = (random.integers(-4, 5, (5, 2)) / 2).tolist()
    machines = tuple(
        Machine(f"M{index}", 4, position=12 * index + 3, infeed=infeed, outfeed=outfeed)
        for index, (infeed, outfeed) in enumerate(feeds)
    )
    ends = random.permutation(60)[:4].reshape(2, 2).tolist()
    shortcuts = tuple(Shortcut(*each, 3) for each in ends)
    track = TrackSettings("loop", "free", 60, sides=("one", "both")[seed % 2], shortcuts=shortcuts)
    project = Project(machines, random.integers(0, 9, (5, 5)).astype(float), track=track)
    move = move_of(project, [2], 2)
    best = project.evaluate(move.drop(move.best_slot).layout)
    for inside in move.sides:
        for position in np.arange(0, 60, 0.5):
            layout = move.drop_near(position, inside=inside).layout
            assert best.travel <= project.evaluate(layout).travel + 1e-9
    assert best.fits


def test_a_dragged_machine_has_no_room_on_a_shortcut():
    """Lathe is 2 long, and the shortcut 1 wide."""
    project = plant(drawn(RECTANGLE), sides=("", "", "inside"))
    room = move_of(with_shortcuts(project, [Shortcut(24, 56, 20)]), [2], 2).room(True)
    fits = [((room[:, 0] <= at) & (at <= room[:, 1])).any() for at in (22.4, 22.6, 25.4, 25.6)]
    assert fits == [True, False, False, True]


@pytest.mark.parametrize(("start", "end", "fits"), [(17.2, 62.8, True), (16, 64, False)])
def test_todays_shortcut_may_graze_a_drawn_machine_but_not_run_through_it(start, end, fits):
    """The drawing has the Saw inside the loop, from x = 13 to 17."""
    project = plant(drawn(RECTANGLE), positions=(15, 25, 40), sides=("inside", "", ""))
    saw = replace(project.machines[0], x=15, y=1.5, rotation=0)
    project = replace(project, machines=(saw, *project.machines[1:]))
    assert with_shortcuts(project, [Shortcut(start, end, 20)]).evaluate().fits == fits
