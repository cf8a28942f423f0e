import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pytest

from tests.solvers.mip_cases import messages_of, solved


@pytest.fixture(scope="package")
def prove():
    """OR-Tools clashes with highspy, so one helper process does the child's work for all tests."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as helper:
        yield partial(solved, lambda *arguments: helper.submit(messages_of, *arguments).result())
