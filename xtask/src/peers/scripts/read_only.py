"""Only reads the data, which is the least that any program must do: read_only.py DATA RESULT"""

import sys
import time

import polars as pl

started = time.perf_counter()
pl.read_csv(sys.argv[1], schema_overrides={"start": pl.Float64, "stop": pl.Float64})
pl.DataFrame({"seconds": [time.perf_counter() - started]}).write_csv(sys.argv[2])
