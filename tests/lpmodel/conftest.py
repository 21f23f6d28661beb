import pytest


@pytest.fixture
def saved(tmp_path):
    """Put text or bytes in a file, and give its path."""

    def save(content, name):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def read(saved, request):
    """Read a model from its text, in the format that the test module names."""
    from lpmodel.formats import read_program  # not before typeguard has its hook in place

    return lambda content, name=None: read_program(saved(content, name or "model" + request.module.SUFFIX))
