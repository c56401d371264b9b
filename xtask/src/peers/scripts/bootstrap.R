# The last value of the mean cumulative function in each resample: bootstrap.R DATA RESAMPLES RESULT
# A row of RESAMPLES is a data set's number and then the copies of each of its units.
library(survival)
files <- commandArgs(TRUE)
rows <- read.csv(files[1])
fleets <- split(rows, rows$dataset)
resamples <- as.matrix(read.csv(files[2], header = FALSE))
refit <- function(resample) {
  fleet <- fleets[[resample[1]]]
  drawn <- lapply(fleet, `[`, rep(seq_len(nrow(fleet)), resample[-1][fleet$id]))
  # timefix would tie ages that differ in the eighth digit; it is also faster without.
  fit <- survfit(Surv(start, stop, event) ~ 1, data = drawn, se.fit = FALSE, timefix = FALSE)
  fit$cumhaz[length(fit$cumhaz)]
}
invisible(refit(resamples[1, ]))
each <- system.time(mcf <- apply(resamples, 1, refit)) / nrow(resamples)
result <- data.frame(mcf, seconds = each[[3]], processor_seconds = each[[1]] + each[[2]])
write.csv(result, files[3], row.names = FALSE)
