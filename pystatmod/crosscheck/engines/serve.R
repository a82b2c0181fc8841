# Rscript's end of process.py: a line on standard input announces each request.
local(envir = new.env(parent = baseenv()), {
  folder <- Sys.getenv("PYSTATMOD_EXCHANGE")
  sys.source(Sys.getenv("PYSTATMOD_ANSWER_R"), environment())
  use_utf8()
  requests <- file("stdin", "r")
  while (length(token <- readLines(requests, 1L))) {
    answer_in(folder)
    writeLines(token)
    flush(stdout())
  }
})
