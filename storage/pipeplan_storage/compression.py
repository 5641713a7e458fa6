"""One ordinary zlib stream, made on all cores."""

import zlib
from concurrent.futures import ThreadPoolExecutor

from pipeplan import cores

PIECE_BYTES = 4_000_000


def compress(data: bytes) -> bytes:
    if len(data) <= PIECE_BYTES:
        return zlib.compress(data, 3)

    def deflate(start: int) -> bytes:
        end, packer = start + PIECE_BYTES, zlib.compressobj(1, wbits=-zlib.MAX_WBITS)
        # A piece that is flushed ends on a whole byte, so that the next can follow it.
        ending = zlib.Z_FINISH if end >= len(data) else zlib.Z_SYNC_FLUSH
        return packer.compress(memoryview(data)[start:end]) + packer.flush(ending)

    with ThreadPoolExecutor(cores()) as pool:
        pieces = pool.map(deflate, range(0, len(data), PIECE_BYTES))
        header, checksum = zlib.compress(b"", 1)[:2], zlib.adler32(data).to_bytes(4, "big")
        return b"".join([header, *pieces, checksum])
