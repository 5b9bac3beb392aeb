"""Only reads, sums and joins the files of a run with records: python careers_by_polars.py FOLDER"""

import sys
from pathlib import Path

import polars as pl

folder = Path(sys.argv[1])
members, earnings, events = (pl.scan_csv(folder / f"{name}.csv") for name in ("members", "earnings", "events"))
pay, counts = earnings.group_by("member_id").agg(pl.col("pensionable_pay").sum()), events.group_by("member_id").len()
joined = members.join(pay, on="member_id", how="left", maintain_order="left")
joined.join(counts, on="member_id", how="left", maintain_order="left").sink_csv(folder / "theirs.csv")
