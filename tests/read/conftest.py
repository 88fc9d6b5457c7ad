import pytest

from steer.read import read_documents


@pytest.fixture
def read(tmp_path):
    """read(name, text or bytes, **options): the Reading of a file with that content."""

    def call(name, content, **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_documents(tmp_path / name, **options)

    return call
