# Time one script by the same protocol as time_python.py, and print the measurements as JSON.
local({
  job <- as.list(commandArgs(trailingOnly = TRUE))
  names(job) <- c("setup", "timed", "answer", "numbers", "shortest", "loop", "fewest", "most",
                  "budget")
  job[-(1:3)] <- lapply(job[-(1:3)], as.numeric)
  global <- globalenv()
  kilobytes <- function(field)
    as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE)))
  suppressPackageStartupMessages(library(statmod))
  suppressPackageStartupMessages(eval(parse(job$setup), global))
  timed <- parse(job$timed)
  run <- function(calls) {
    set.seed(1)
    start <- Sys.time()
    for (call in seq_len(calls)) result <- suppressWarnings(eval(timed, global))
    list(as.numeric(Sys.time() - start, units = "secs") / calls, result)
  }

  on_linux <- file.exists("/proc/self/clear_refs")
  invisible(gc())
  if (on_linux) {
    cat("5", file = "/proc/self/clear_refs")
    before <- kilobytes("VmRSS")
  }
  global$result <- run(1)[[2]]
  megabytes <- if (on_linux) (kilobytes("VmHWM") - before) / 1024 else "null"
  answer <- head(as.numeric(unlist(eval(parse(job$answer), global))), job$numbers)
  rm("result", envir = global)
  seconds <- run(1)[[1]]
  calls <- 1
  if (seconds < job$shortest) {
    calls <- max(job$loop, floor(job$shortest / seconds))
    seconds <- numeric()
  }
  while (length(seconds) * calls < job$fewest ||
         length(seconds) < job$most && sum(seconds) * calls < job$budget)
    seconds <- c(seconds, run(calls)[[1]])
  listed <- function(x) paste(ifelse(is.finite(x), sprintf("%.17g", x), "NaN"), collapse = ", ")
  cat(sprintf('\n{"seconds": [%s], "megabytes": %s, "answer": [%s]}\n',
              listed(seconds), megabytes, listed(answer)))
})
