# The mean cumulative function with robust standard errors: mets.R DATA RESULT
suppressMessages(library(mets))
files <- commandArgs(TRUE)
rows <- data.table::fread(files[1], data.table = FALSE)
fit <- phreg(Surv(start, stop, event) ~ cluster(id), data = rows)
fit <- robust.phreg(fit)
# There is a row for each event; the last of those at one age holds the curve's value.
is_last <- !duplicated(fit$cumhaz[, 1], fromLast = TRUE)
curve <- data.frame(time = fit$cumhaz[, 1], mcf = fit$cumhaz[, 2], se = fit$robse.cumhaz[, 2])
data.table::fwrite(curve[is_last, ], files[2])
