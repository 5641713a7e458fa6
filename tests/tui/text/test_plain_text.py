from pathlib import Path

from support import PIPES, command, write_study


def test_users_text_stays_text():
    pipes = PIPES.replace("P1", "=1+1").replace("P2", "[red]x\x1b[2J")
    screen = command("run", write_study({"pipes.csv": pipes}, limits={"must_renew": True}))
    assert "[red]x?[2J" in command("show", 1, "--full").stdout
    assert "\x1b" not in screen.stdout
    command("export", 1, "--to", "plan.csv")
    assert "\n'=1+1," in Path("plan.csv").read_text("utf-8")
