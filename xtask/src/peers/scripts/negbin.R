# Negative binomial regression: negbin.R DATA RESULT
library(MASS)
files <- commandArgs(TRUE)
fit <- glm.nb(n ~ a + b + offset(log(years)), data = read.csv(files[1]))
write.csv(data.frame(estimate = c(coef(fit)[-1], exp(coef(fit)[1]), fit$theta)), files[2], row.names = FALSE)
