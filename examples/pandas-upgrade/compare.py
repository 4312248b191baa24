"""Shows what upgrading pandas would change in a report. Run it as: envknit run -- python compare.py

The host has no pandas. Each version runs in a worker, and only plain values come back.
"""

from pathlib import Path
from typing import Any

import envknit

DATA = Path(__file__).with_name("sales.csv")


def report(pd: Any) -> dict[str, object]:
    sales = pd.read_csv(DATA)
    units = sales["units"]
    units.iloc[0] = 100  # pandas 2 writes through to `sales`; pandas 3 copies first
    return {
        "pandas": pd.__version__,
        "rows": len(sales),
        "type of text": str(sales["region"].dtype),
        "units by region": sales.groupby("region")["units"].sum().to_dict(),
    }


reports = []
for version in ["2.2.3", "3.0.0"]:
    with envknit.worker("pandas", version) as pandas:
        pandas.options.mode.chained_assignment = None
        reports.append(report(pandas))

old, new = reports
for key, value in old.items():
    print(f"{key}: {value}" + (" in both" if value == new[key] else f" -> {new[key]}"))
