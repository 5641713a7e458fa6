"""Reads EPANET input files into the network schema."""

from pipeplan import Context, File, Network, NetworkReader, hookimpl


class InpReader(NetworkReader):
    """EPANET input files, from version 1 to 2.3, in any units."""

    name = "inp"
    extensions = (".inp", ".txt")

    def read(self, source: File, context: Context) -> Network:
        from pipeplan_inp.reader import read

        return read(context.read_text(source), source.file, context.warn)


@hookimpl
def register_readers() -> list[type[NetworkReader]]:
    return [InpReader]
