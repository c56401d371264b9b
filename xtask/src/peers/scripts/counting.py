"""The mean cumulative function with robust standard errors: counting.py LOG RESULT"""

import sys

import numpy as np
import polars as pl
from surpyval.recurrent import NonParametricCounting

rows = pl.read_csv(sys.argv[1], schema_overrides={"time": pl.Float64})
rows = rows.filter(pl.col("event") != "Start")
is_end = (rows["event"] == "End").cast(pl.Int64)
fit = NonParametricCounting.fit(rows["time"].to_numpy(), i=rows["unit"].to_numpy(), c=is_end.to_numpy())
curve = pl.DataFrame({"time": fit.x, "mcf": fit.mcf_hat, "se": np.sqrt(fit.var)})
curve.filter(np.asarray(fit.d) > 0).write_csv(sys.argv[2])
