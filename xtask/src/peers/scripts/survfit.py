"""The mean cumulative function with robust standard errors: survfit.py DATA RESULT"""

import sys

import numpy as np
import polars as pl
from survival.r import survfit

rows = pl.read_csv(sys.argv[1])
data = {name: rows[name].to_numpy() for name in rows.columns}
fit = survfit("Surv(start, stop, event) ~ 1", data=data, id=data["id"], robust=True)
curve = {"time": fit.time, "mcf": fit.cumhaz, "se": fit.std_chaz}
has_events = np.asarray(fit.n_event) > 0
pl.DataFrame({name: np.asarray(own)[has_events] for name, own in curve.items()}).write_csv(sys.argv[2])
