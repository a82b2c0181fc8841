# The R side of every comparison. It is loaded into an environment of its own, below base.

# Text or numbers without attributes, as a message may hold them.
plain <- function(x) {
  attributes(x) <- NULL
  if (is.character(x)) enc2utf8(x) else x
}

# The value that transfer.py has taken apart.
build <- function(parts) {
  if (is.null(parts)) return(NULL)
  value <- switch(parts[["type"]],
    language = return(str2lang(parts[["values"]])),
    list = lapply(parts[["values"]], build),
    logical = as.logical(parts[["values"]]),
    parts[["values"]])
  attributes(value) <- parts[["attributes"]]
  value
}

# A value taken apart for transfer.py.
describe <- function(x) {
  if (is.null(x)) return(NULL)
  if (is.call(x) || is.name(x)) {
    attributes(x) <- NULL
    return(list(type = "language", text = plain(paste(trimws(deparse(x, 500L)), collapse = " "))))
  }
  if (inherits(x, "POSIXlt")) x <- as.POSIXct(x)
  if (is.list(x))
    return(list(type = if (is.data.frame(x)) "data.frame" else "list",
                values = plain(lapply(unclass(x), describe)), names = plain(names(x)),
                rows = if (is.data.frame(x)) plain(row.names(x))))
  if (!is.atomic(x) || is.complex(x) || is.raw(x)) return(list(type = "opaque"))
  is_array <- length(dim(x)) > 1L
  list(type = if (is.factor(x)) "factor" else typeof(x),
       values = plain(if (is.factor(x)) as.character(x) else x),
       names = if (!is_array) plain(names(x)), dim = if (is_array) plain(dim(x)),
       dimnames = if (is_array && !is.null(dimnames(x))) plain(lapply(dimnames(x), plain)),
       levels = if (is.factor(x)) plain(levels(x)), ordered = is.ordered(x),
       time = intersect(oldClass(x), c("Date", "POSIXct", "difftime")),
       units = if (inherits(x, "difftime")) units(x),
       offsets = if (inherits(x, "POSIXct")) clock_offsets(x))
}

# The seconds by which the clocks of a time's zone are ahead of UTC.
clock_offsets <- function(x) {
  layout <- "%Y-%m-%d %H:%M:%S"
  as.numeric(as.POSIXct(format(x, layout), "UTC", format = layout)) - floor(as.numeric(x))
}

# A bare C locale, as on most CI machines, is made to sort levels in English.
sort_in_english <- function() {
  is_bare <- capabilities("ICU") && grepl("^(C|POSIX)($|[.])", Sys.getlocale("LC_COLLATE"))
  if (is_bare) icuSetCollate(locale = "en_US")
  is_bare
}

# In a process of our own, a bare C locale is made to hold any text.
use_utf8 <- function() {
  for (locale in c("C.UTF-8", "en_US.UTF-8"))
    if (Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX"))
      suppressWarnings(Sys.setlocale("LC_CTYPE", locale))
}

no_device <- function(...) grDevices::pdf(NULL)

# Starts noting the files that R opens, which is how source, load and the readers reach them. The
# function returned stops that, and gives those that were read and not changed.
watch_files <- function() {
  changed <- list()
  note <- function(path) {
    if (!is.character(path) || length(path) != 1L || is.na(path) || nchar(path) > 1000L) return()
    path <- file.path(normalizePath(dirname(path), "/", FALSE), basename(path))
    if (is.null(changed[[path]])) changed[[path]] <<- file.mtime(path)
  }
  openers <- c("file", "gzfile", "bzfile", "xzfile")
  tracer <- as.call(list(note, quote(description)))
  suppressMessages(trace(openers, tracer, print = FALSE, where = baseenv()))
  function() {
    suppressMessages(untrace(openers, where = baseenv()))
    own <- paste0(normalizePath(c(R.home(), .libPaths(), tempdir()), "/", FALSE), "/")
    is_input <- function(path)
      !any(startsWith(path, own)) && file.exists(path) &&
        identical(file.mtime(path), changed[[path]])
    plain(Filter(is_input, as.character(names(changed))))
  }
}

# The version of each package that could be attached.
attach_packages <- function(packages) {
  quietly <- function(x) suppressWarnings(suppressPackageStartupMessages(x))
  is_attached <- function(package)
    quietly(require(package, character.only = TRUE, quietly = TRUE, warn.conflicts = FALSE))
  versions <- list(R = as.character(getRversion()))
  for (package in Filter(is_attached, packages))
    versions[[package]] <- plain(getNamespaceVersion(package))
  versions
}

# Evaluates code, and collects its value and all that it says.
evaluate <- function(code, want_printed) {
  value <- failure <- absent <- printed <- NULL
  warned <- character()
  output <- utils::capture.output(invisible(tryCatch(
    withCallingHandlers(
      value <- eval(parse(text = code, keep.source = FALSE), globalenv()),
      warning = function(w) {
        warned <<- c(warned, conditionMessage(w))
        tryInvokeRestart("muffleWarning")
      },
      message = function(m) {
        if (!inherits(m, "packageStartupMessage")) cat(conditionMessage(m))
        tryInvokeRestart("muffleMessage")
      }),
    error = function(e) {
      failure <<- conditionMessage(e)
      if (inherits(e, "packageNotFoundError")) absent <<- e$package
    })))
  if (want_printed && (is.list(value) || is.object(value)))
    printed <- tryCatch(
      paste(suppressWarnings(utils::capture.output(print(value))), collapse = "\n"),
      error = function(e) NULL)
  list(value = describe(value), printed = plain(printed), output = plain(output),
       warnings = plain(warned), error = plain(failure), absent = plain(absent))
}

# The code runs in the global environment, as in a script, because anova.dglm looks for its data
# there. The user's variables, options, folder and random stream are put back afterwards.
run <- function(request) {
  search_path <- search()
  versions <- attach_packages(request$packages)
  attached <- if (request$detach) setdiff(search(), search_path)
  global <- globalenv()
  saved <- as.list(global, all.names = TRUE)
  saved_options <- options()
  saved_kind <- RNGkind()
  saved_folder <- getwd()
  saved_sinks <- sink.number()
  on.exit({
    while (sink.number() > saved_sinks) sink()
    if (!is.null(saved_folder) && dir.exists(saved_folder)) setwd(saved_folder)
    options(saved_options)
    if (!identical(RNGkind(), saved_kind)) suppressWarnings(do.call(RNGkind, as.list(saved_kind)))
    rm(list = ls(global, all.names = TRUE), envir = global)
    list2env(saved, global)
    for (name in intersect(attached, search())) detach(name, character.only = TRUE, force = TRUE)
  })
  missing <- setdiff(request$needed, names(versions))
  if (length(missing)) return(list(absent = missing))
  if (sort_in_english())
    on.exit(Sys.setlocale("LC_COLLATE", Sys.getlocale("LC_COLLATE")), add = TRUE)
  options(width = 80L, digits = 7L, device = no_device)
  if (dir.exists(request$folder)) setwd(request$folder)
  list2env(lapply(request$variables, build), global)
  files <- NULL
  stop_watching <- if (request$watch) watch_files()
  reply <- tryCatch(evaluate(request$code, request$printed),
                    finally = if (request$watch) files <- stop_watching())
  c(reply, list(versions = versions, files = files))
}

as_message <- function(reply) serialize(reply, NULL, version = 2L)

answer <- function(request) {
  as_message(tryCatch(run(unserialize(request)),
                      interrupt = function(signal) list(interrupted = TRUE),
                      error = function(e) list(error = plain(conditionMessage(e)))))
}

# Answers the request that lies in a folder, with a reply beside it.
answer_in <- function(folder) {
  path <- file.path(folder, "request")
  writeBin(answer(readBin(path, "raw", file.size(path))), file.path(folder, "reply"))
}
