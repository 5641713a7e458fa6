"""Plans that hold pressure all day, beside EPANET alone on a day for each of their years."""

import json
import os
import time

import epanet
from measure import PIPEPLAN, SHARED, heading, measure, row


def days_s(model, days):
    project = epanet.EN_createproject()[1]
    epanet.EN_open(project, str(model), os.devnull, "")
    epanet.EN_settimeparam(project, 0, 86400)
    epanet.EN_setoption(project, 1, 1e-5)
    epanet.EN_openH(project)
    start = time.perf_counter()
    for _ in range(days):
        epanet.EN_initH(project, 10)
        epanet.EN_runH(project)
        while epanet.EN_nextH(project)[1]:
            epanet.EN_runH(project)
    return time.perf_counter() - start


def main():
    heading("Network", "Status", "Cost", "Gap", "Least margin m", "s", "MB", "Time ÷ EPANET's")
    for name in ("Net3", "C-Town", "Net6"):
        study = SHARED / f"studies/whole-day-{name.lower()}/study.toml"
        ours = measure([*PIPEPLAN, "run", study, "--json"])
        result = json.loads(ours.output)
        peer_s = days_s(SHARED / f"networks/{name}.inp", len(result["years"]))
        row(
            name,
            result["status"],
            f"{result['cost']:,.0f}",
            f"{1 - result['lower_bound'] / result['cost']:.2%}",
            f"{min(year['min_pressure_margin_m'] for year in result['years']):.3f}",
            f"{ours.seconds:.1f}",
            f"{ours.megabytes:.0f}",
            f"{ours.seconds / peer_s:.0f}",
        )


if __name__ == "__main__" and SHARED.is_dir():
    main()
