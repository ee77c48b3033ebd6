# Times pROC on one file, and prints the median seconds and the value to check, as JSON.
suppressMessages(library(pROC))
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[2], colClasses = "numeric")
curve <- function(score) roc(table$y, score, levels = 0:1, direction = "<", quiet = TRUE)
replicates <- 20
work <- switch(arguments[1],
  delong = function() roc.test(curve(table$a), curve(table$b), method = "delong")$statistic^2,
  bootstrap = function() ci.auc(curve(table$a), method = "bootstrap", boot.n = replicates, progress = "none")[2]
)
seconds <- median(replicate(3, system.time(value <<- work())[["elapsed"]]))
cat(sprintf('{"seconds": %.6f, "value": %.15g}\n', seconds / ifelse(arguments[1] == "delong", 1, replicates), value))
