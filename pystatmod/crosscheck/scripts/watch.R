# The start-up file of the R that runs a user's script. It notes the line at which each top-level
# variable gets its value, and writes them all out when R ends, whatever ends it.
local(envir = new.env(parent = baseenv()), {
  sys.source(Sys.getenv("PYSTATMOD_ANSWER_R"), environment())
  script <- Sys.getenv("PYSTATMOD_SCRIPT")
  reply_path <- Sys.getenv("PYSTATMOD_REPLY")

  # This file has taken the place of the user's own, which must run too.
  profiles <- Sys.getenv("PYSTATMOD_PROFILE")
  if (nzchar(profiles)) Sys.setenv(R_PROFILE_USER = profiles) else Sys.unsetenv("R_PROFILE_USER")
  if (!nzchar(profiles)) profiles <- c(".Rprofile", "~/.Rprofile")
  profile <- profiles[file.exists(profiles)][1L]
  if (!is.na(profile)) source(profile)
  use_utf8()
  sort_in_english()
  options(device = no_device)

  failure <- absent <- NULL
  statements <- tryCatch(parse(script, keep.source = TRUE), error = function(e) {
    failure <<- conditionMessage(e)
    expression()
  })
  starts <- vapply(attr(statements, "srcref"), function(place) place[[1L]], 0L)
  finished <- 0L
  counters <- character()
  # By variable, or by variable$component, in the order in which they got their values.
  lines <- integer()

  variables <- function() {
    found <- as.list(globalenv(), all.names = TRUE, sorted = TRUE)
    found[setdiff(names(found), c(".Random.seed", ".First", ".Last", ".Traceback"))]
  }
  known <- variables()

  # The line of each assignment in a statement, named by its variable.
  assignments <- function(code, line) {
    if (!is.call(code)) return(NULL)
    operator <- if (is.name(code[[1L]])) as.character(code[[1L]]) else ""
    if (operator == "function") return(NULL)
    places <- if (operator == "{") attr(code, "srcref")
    inner <- lapply(seq_along(code), function(i)
      if (is.call(code[[i]])) assignments(code[[i]], c(places[[i]], line)[[1L]]))
    if (!operator %in% c("<-", "=", "<<-", "for")) return(unlist(inner))
    target <- code[[2L]]
    while (is.call(target) && length(target) > 1L) target <- target[[2L]]
    name <- as.character(target)[[1L]]
    counters <<- if (operator == "for") union(counters, name) else setdiff(counters, name)
    c(unlist(inner), structure(line, names = name))
  }

  changed_parts <- function(new, old) {
    is_changed <- function(part) !identical(.subset2(new, part), .subset2(old, part))
    Filter(is_changed, attr(new, "names"))
  }

  note_changes <- function(position) {
    now <- variables()
    assigned <- tryCatch(assignments(statements[[position]], starts[[position]]),
                         error = function(e) NULL)
    for (name in intersect(c(names(assigned), names(now)), names(now))) {
      places <- unique(assigned[names(assigned) == name])
      is_same <- name %in% names(known) && identical(now[[name]], known[[name]])
      if (is_same && (name %in% names(lines) || !length(places))) next
      is_edited <- name %in% names(lines) && is.list(now[[name]]) && is.list(known[[name]])
      prefix <- paste0(name, "$")
      keys <- name
      if (is_edited) {
        # The parts that stay as they were keep the line that the whole had until now.
        parts <- sprintf("%s%s", prefix, attr(now[[name]], "names"))
        lines[setdiff(parts, names(lines))] <<- lines[[name]]
        keys <- c(name, sprintf("%s%s", prefix, changed_parts(now[[name]], known[[name]])))
      } else {
        lines <<- lines[!startsWith(as.character(names(lines)), prefix)]
      }
      lines <<- lines[!names(lines) %in% keys]
      lines[keys] <<- if (length(places) == 1L) places else starts[[position]]
    }
    known <<- now
  }

  write_reply <- function(unused) {
    files <- stop_watching()
    stopped <- if (finished < length(statements)) starts[[finished + 1L]]
    reply <- tryCatch({
      if (!is.null(stopped) && is.null(failure)) note_changes(finished + 1L)
      now <- if (is.null(failure)) variables()
      packages <- intersect(c("statmod", "dglm", "MASS", "mgcv", "tweedie"), loadedNamespaces())
      versions <- lapply(sapply(packages, getNamespaceVersion, simplify = FALSE), plain)
      list(value = describe(as.list(now)), names = plain(names(lines)), lines = plain(lines),
           functions = plain(names(Filter(is.function, now))), counters = counters,
           versions = c(list(R = as.character(getRversion())), versions), files = files,
           stopped = stopped, error = plain(failure), absent = plain(absent))
    }, error = function(e) list(error = plain(conditionMessage(e))))
    writeBin(as_message(reply), reply_path)
  }

  stop_watching <- watch_files()
  reg.finalizer(environment(), write_reply, onexit = TRUE)
  if (!is.null(failure)) quit("no", 1L)
  addTaskCallback(function(...) {
    if (is.null(failure) && finished < length(statements)) {
      finished <<- finished + 1L
      note_changes(finished)
    }
    TRUE
  })
  # It sees only the errors that the script does not catch, also where options(error) carries on.
  function(e) {
    if (is.null(failure)) failure <<- conditionMessage(e)
    if (inherits(e, "packageNotFoundError")) absent <<- e$package
  }
}) -> .pystatmod_handler
globalCallingHandlers(error = .pystatmod_handler)
rm(.pystatmod_handler)
