source("inner.R")
