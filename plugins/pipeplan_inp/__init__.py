"""Reads EPANET input files, and writes them back with changes."""

from pipeplan import Context, Exporter, File, Network, NetworkReader, StoredRun, hookimpl
from pipeplan._kit.model_file import ModelFile


def _version(source: File) -> str | None:
    return source.epanet if isinstance(source, ModelFile) else None


class InpReader(NetworkReader):
    """EPANET input files, from version 1 to 2.3, in any units."""

    name = "inp"
    extensions = (".inp", ".txt")

    def read(self, source: File, context: Context) -> Network:
        from pipeplan_inp.reading.reader import read

        return read(context.read_text(source), source.file, context.warn, _version(source))


class InpExporter(Exporter):
    """Your own model, with a design's sizes or a plan's roughness and sizes in one year."""

    name = "inp"
    extensions = (".inp",)

    def export(self, run: StoredRun, year: int | None) -> bytes:
        from pipeplan_inp.writing.patching import patched

        variant = run.variant(year)
        text = run.context.read_text(variant.source)
        saved = run.context.read_bytes(variant.source.file)
        plain = (
            saved.decode(errors="replace").split()[:1] == text.split()[:1]
            and saved == saved.decode(errors="ignore").encode()
        )
        mends = [] if plain else ["Saved it as UTF-8 with no byte-order mark."]
        title = f"From pipeplan run {run.result.run}: {run.result.title}"
        text = patched(text, variant, title, mends, _version(variant.source))
        return text.replace("\n", "\r\n" if b"\r" in saved else "\n").encode()


@hookimpl
def register_exporters() -> list[type[Exporter]]:
    return [InpExporter]


@hookimpl
def register_readers() -> list[type[NetworkReader]]:
    return [InpReader]
