# Ghosh and Lin's regression: recreg.R DATA RESULT
library(mets)
files <- commandArgs(TRUE)
rows <- read.csv(files[1])
fit <- recreg(Event(start, stop, event) ~ a + b + cluster(id), data = rows, cause = 1, death.code = 2, cens.code = 0)
write.csv(data.frame(estimate = coef(fit), robust_se = sqrt(diag(fit$var))), files[2], row.names = FALSE)
