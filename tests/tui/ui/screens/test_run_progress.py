from support import write_quick_town
from ui_driver import journey, opened, stored


@journey
async def test_cancel_keeps_the_best_plan_so_far():
    write_quick_town()
    async with opened(child=True) as user:
        await user.sees("Millbrook")
        await user.press("r", until="Best so far")
        await user.press("escape", until="CANCELLED")
    assert (stored(1).status, bool(stored(1).works)) == ("cancelled", True)
