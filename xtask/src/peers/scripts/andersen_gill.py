"""The Andersen-Gill model with robust standard errors: andersen_gill.py DATA RESULT"""
import sys

import numpy
import polars
import survival

rows = polars.read_csv(sys.argv[1], columns=["id", "start", "stop", "event", "a", "b", "c"],
                       schema_overrides={"start": polars.Float64, "stop": polars.Float64})
data = {column.name: column.to_numpy() for column in rows}
# Without timefix it is faster, and it does not take ages that are merely close for ties.
fit = survival.coxph("Surv(start, stop, event) ~ a + b + c", data=data, cluster="id", timefix=False)
errors = numpy.sqrt(numpy.diag(survival.vcov(fit)))
polars.DataFrame({"estimate": survival.coef(fit), "robust_se": errors}).write_csv(sys.argv[2])
