import pytest

from tests.support import homes


@pytest.fixture
def varied(tmp_path_factory):
    return homes.varied_home(tmp_path_factory.getbasetemp())


@pytest.fixture
def real(tmp_path_factory, samples):
    return homes.real_home(tmp_path_factory.getbasetemp(), samples)
