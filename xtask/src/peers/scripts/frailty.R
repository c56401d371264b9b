# The Andersen-Gill model with gamma frailty: frailty.R DATA RESULT
library(survival)
files <- commandArgs(TRUE)
rows <- read.csv(files[1])
fit <- coxph(Surv(start, stop, event) ~ a + b + c + frailty(id), data = rows, timefix = FALSE)
write.csv(data.frame(estimate = c(coef(fit), 1 / fit$history[[1]]$theta)), files[2], row.names = FALSE)
