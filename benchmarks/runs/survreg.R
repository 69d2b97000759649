# Rscript survreg.R TABLE FORMULA REPEATS: the median seconds of one fit, over five rounds or fewer.
library(survival)
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[1])
formula <- as.formula(paste("Surv(load, failed) ~", arguments[2]))
repeats <- as.integer(arguments[3])
fit <- survreg(formula, table)
round <- function() system.time(for (i in seq_len(repeats)) survreg(formula, table))[["elapsed"]] / repeats
cat(sprintf('{"seconds": %g, "loglik": %.10f}\n', median(replicate(if (repeats > 1) 5 else 3, round())), fit$loglik[2]))
