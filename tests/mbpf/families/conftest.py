import pytest

import mbpf


@pytest.fixture(scope="session")
def designs(example):
    """Each family's bundled example, tuned in the field solver on first use."""
    made = {}
    return lambda name: made.get(name) or made.setdefault(name, mbpf.design(example(name)))
