import numpy as np
import pytest

import dcflp_gui
from dcflp_gui.study.generator import KINDS


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [3, 25, 2000])
def test_every_machine_has_a_flow_at_any_size(kind, size):
    flows = dcflp_gui.generate(kind, size, 5).problem().flows
    assert flows.shape == (size, size)
    assert (flows.sum(0) + flows.sum(1)).all()


@pytest.mark.parametrize("kind", KINDS)
def test_the_seed_decides_the_instance(kind):
    first, again, other = (dcflp_gui.generate(kind, 20, seed) for seed in (1, 1, 2))
    assert first == again
    assert first.fingerprint != other.fingerprint


def test_each_kind_is_what_its_name_says():
    made = {kind: dcflp_gui.generate(kind, 30) for kind in KINDS}
    assert made["plant"].routings and not made["plant"].direct_flows.any()
    assert not np.tril(made["one-way"].flows).any()
    flows = made["random"].flows
    assert np.tril(flows).any() and np.triu(flows).any() and not (flows * flows.T).any()
    assert set(made["equal-lengths"].lengths) == {1.0}
    assert np.array_equal(made["balanced"].flows.sum(0), made["balanced"].flows.sum(1))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("ring", 9, 1), "the kinds are"),
        (("plant", 2001, 1), "2,000"),
        (("plant", 9.5, 1), "the size"),
        (("plant", 9, -1), "the seed"),
    ],
)
def test_bad_arguments_are_refused_with_their_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        dcflp_gui.generate(*arguments)
