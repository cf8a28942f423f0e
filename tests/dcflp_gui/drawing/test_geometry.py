import numpy as np
import pytest

from dcflp_gui.drawing.arrows import flows_of, largest_flows
from dcflp_gui.drawing.geometry import (
    Shape,
    Spans,
    loop_path,
    outlines,
    path_of_length,
    shorter_way,
)
from dcflp_gui.project.parts import Machine, Settings
from dcflp_gui.project.project import Project
from dcflp_gui.project.units import round_length


@pytest.mark.parametrize("shape", Shape)
def test_equal_shares_are_equal_lengths_clockwise_from_the_top(shape):
    track = path_of_length(35, shape, closed=True)
    points = track.points(np.linspace(0, 1, 1001))
    assert np.abs(np.diff(points)) == pytest.approx(0.035, rel=1e-4)
    assert points[0] == pytest.approx(1j * track.box[0].imag)
    assert points[1].real > 0


@pytest.mark.parametrize("shape", Shape)
@pytest.mark.parametrize("offset", [-30, 0, 25])
def test_locate_undoes_point(shape, offset):
    track = loop_path(shape, 100, 300 + 200j)
    for share in np.linspace(0, 1, 201):
        found, found_offset = track.locate(track.point(share, offset))
        assert (shorter_way(found - share), found_offset) == pytest.approx((0, offset), abs=1e-9)


@pytest.mark.parametrize("shape", Shape)
def test_machines_are_drawn_to_scale_with_the_clearance_between_them(shape):
    machines = (Machine("A", 1), Machine("B", 2), Machine("C", 5.5))
    project = Project(machines, np.zeros((3, 3)), settings=Settings(clearance=0.5))
    spans = Spans.of(project, project.placement.layout((0, 2, 1)))
    assert (spans.starts[2] - spans.ends[0]) * 10 == pytest.approx(0.5)
    track = path_of_length(10, shape, closed=True)
    blocks = outlines(track, track.knots(), spans.starts, spans.ends, 0, 1)
    along_the_track = [np.abs(np.diff(block[len(block) // 2 :])).sum() for block in blocks]
    assert along_the_track == pytest.approx([1, 2, 5.5], rel=1e-3)


def test_the_filter_keeps_the_largest_flows():
    flows = np.array([[0, 5, 1], [0, 0, 7], [3, 0, 0]], dtype=float)
    kept = largest_flows(flows, 2)
    assert list(zip(kept.sources, kept.targets, kept.weights, strict=True)) == [
        (1, 2, 7),
        (0, 1, 5),
    ]
    assert flows_of(flows, [0], 9).weights.tolist() == [5, 3, 1]
    assert len(largest_flows(flows, 0)) == 0


def test_of_equal_flows_the_filter_takes_some_from_all_over():
    kept = largest_flows(1 - np.eye(50), 25)
    assert len(kept) == len(set(kept.sources)) == 25


@pytest.mark.parametrize(("longest", "length"), [(1, 1), (4.9, 2), (99, 50), (0.03, 0.02)])
def test_the_scale_has_a_round_length(longest, length):
    assert round_length(longest) == pytest.approx(length)
