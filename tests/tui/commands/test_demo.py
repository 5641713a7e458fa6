from pathlib import Path

from support import command


def test_demo_runs_and_keeps_edited_files():
    assert "optimal" in command("demo", "sixteen-pipes").stdout
    study = Path("pipeplan-demo/sixteen-pipes/case1.toml")
    study.write_text(study.read_text().replace("Baek", "Edited"))
    assert "Edited" in command("demo", "sixteen-pipes").stdout
