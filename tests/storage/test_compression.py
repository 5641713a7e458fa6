import zlib

import pytest

from pipeplan_storage import compression


@pytest.mark.parametrize("size", [0, 100, 101, 200, 1234])
def test_pieces_make_one_ordinary_stream(monkeypatch, size):
    monkeypatch.setattr(compression, "PIECE_BYTES", 100)
    data = str(list(range(size))).encode()[:size]
    assert zlib.decompress(compression.compress(data)) == data
