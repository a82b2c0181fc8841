"""The lines around a fit in real scripts: fits in formulas, dates, patterns and small helpers."""

from r_reference import formula_code as code
from r_reference.calls import Code, after, both, call
from r_reference.signatures import R_SIGNATURE
from r_reference.suite import CLOSED_FORM, case

FITS = {
    "fit": both("glm(dist ~ speed, Gamma('log'), cars)"),
    "line": both("lm(dist ~ speed, cars)"),
    "v": both("'dist'"),
}
MODELS_OF_FITS = {
    "squared_residuals": "resid(fit)^2 ~ fitted(fit)",
    "residual_types": 'residuals(fit, type = "pearson") ~ resid(fit, "resp") + predict(fit)',
    "predictions": 'dist ~ predict(fit, cars, type = "response") + predict(line)',
    "components": "fit$residuals ~ fit$fitted + line$model$speed:fit$y",
    "influence": "rstudent(fit) ~ rstandard(fit) + hatvalues(line) + cooks.distance(line)",
    "deletion": 'dffits(line) ~ dfbetas(line)[, "speed"] + dfbeta(line)[, 1] + influence(fit)$hat',
    "coefficients": 'dist ~ I(speed^coef(fit)["speed"]) + I(speed * coef(summary(line))[2, 1])',
    "scaled": "I(resid(fit)/sqrt(summary(fit)$dispersion)) ~ I(speed/df.residual(fit))",
    "design": "dist ~ 0 + model.matrix(line)",
    "added_variable": "resid(lm(dist ~ log(speed))) ~ resid(lm(speed ~ log(speed), data = cars))",
    "inner_arguments": "dist ~ I(speed^coef(lm(log(dist) ~ log(speed), cars, -1, w = speed))[2])",
    "inner_fit_of_a_fit": "dist ~ fitted(lm(resid(fit)^2 ~ ., cars, offset = speed))",
    "get": 'get(v) ~ speed + log(get("speed"))',
}
for name, formula in MODELS_OF_FITS.items():
    r, py = call("glm", formula=formula, data="cars")
    case(f"fits_{name}", *after(Code(f"coef(summary({r}))", f"coef(summary({py}))"), **FITS))
case("fits_without_data", *after(both("glm(resid(fit)^2 ~ fitted(fit))$residuals"), **FITS))

ARGUMENTS_FROM_FITS = {
    "most_influential": ("subset", "-which.max(cooks.distance(fit))"),
    "three_largest": ("subset", "-head(order(abs(rstandard(line)), decreasing = TRUE), 3)"),
    "small_residuals": ("subset", "abs(rstudent(line)) < 2 & hatvalues(line) < 3/nobs(line) * 2"),
    "all_but": ("subset", "setdiff(1:50, tail(order(fitted(fit)), 2))"),
    "inverse_variance": ("weights", "1/fitted(fit)^2"),
    "modelled_spread": ("weights", "1/fitted(lm(abs(resid(line)) ~ fitted(line)))^2"),
    "working_weights": ("weights", "weights(fit, 'working')/predict(line, se.fit = TRUE)$se.fit"),
}
for name, (argument, text) in ARGUMENTS_FROM_FITS.items():
    refit = Code(
        f"summary(lm(dist ~ speed, cars, {argument} = {text}))",
        f'summary(lm("dist ~ speed", cars, {argument}={text!r}))',
    )
    case(f"fits_{name}", *after(refit, **FITS))

case(
    "fits_reweighted_in_a_loop",
    "f <- lm(dist ~ speed, cars)\n"
    "for (i in 1:3) f <- update(f, weights = 1/(1 + abs(resid(f))))\ncoef(f)",
    'f = lm("dist ~ speed", cars)\n'
    'for i in range(3): f = update(f, weights="1/(1 + abs(resid(f)))")\ncoef(f)',
)
case(
    "fits_quantile_residuals",
    *both(
        "fit = glm(breaks ~ wool, poisson, warpbreaks); set.seed(3); "
        "list(b=coef(lm(qresid(fit) ~ tension, warpbreaks)), then=runif(1))"
    ),
)
case(
    "fits_dispersion_model",
    *after(
        both("coef(lm(log(resid(fit)^2) ~ fitted(fit$dispersion.fit)))"),
        fit=both("dglm(dist ~ speed, ~speed, data=cars)"),
    ),
)
case(
    "fits_padded_rows",
    "fit <- lm(Ozone ~ Wind, airquality, na.action = na.exclude)\n"
    "coef(update(fit, subset = -which.max(cooks.distance(fit))))",
    'fit = lm("Ozone ~ Wind", airquality, na_action=na_exclude)\n'
    'coef(update(fit, subset="-which.max(cooks.distance(fit))"))',
)
PADDED = "resid(lm(Ozone ~ Wind, na.action = na.exclude)) ~ Temp"
case("fits_inner_padded", f"coef(lm({PADDED}, airquality))", f'coef(lm("{PADDED}", airquality))')
case(
    "fits_unpadded_rows",
    "fit <- lm(Ozone ~ Wind, airquality)\ncoef(update(fit, subset = -which.max(resid(fit))))",
    'fit = lm("Ozone ~ Wind", airquality)\ncoef(update(fit, subset="-which.max(resid(fit))"))',
    warns=("may pick the wrong rows",),
)

DIARY = Code(
    "d <- airquality[seq(3, 153, 10), ]\n"
    'd$text <- sprintf("1973-%02d-%02d", d$Month, d$Day)\nd$text[4] <- NA\n'
    "d$minutes <- d$Temp * 11\n" + code.DATES.r,
    "d = airquality.iloc[2::10].copy()\n"
    'd["text"] = [f"1973-{m:02d}-{day:02d}" for m, day in zip(d.Month, d.Day)]\n'
    'd.loc[d.index[3], "text"] = None\nd["minutes"] = d.Temp * 11\n' + code.DATES.py,
)
DATE_DESIGNS = {
    "as_numbers": "Temp ~ day + as.numeric(time) + as.integer(day - 7)",
    "parsed": "Temp ~ as.Date(text) + as.numeric(as.Date(stamp)) + as.POSIXct(stamp)",
    "formats": 'Temp ~ as.Date(paste(Day, Month, 73, "x"), "%d %m %y") '
    '+ as.Date(Day, "1973-01-31")',
    "factors": "Temp ~ factor(day) + as.factor(stamp)",
    "factor_of_times": "Temp ~ factor(time)",
    "compared": 'Temp ~ (day > "1973-07-01") + (stamp <= "1973/06/12") '
    '+ (time < "1973-08-01 13:00")',
    "elapsed": 'Temp ~ I(day - min(day, na.rm = TRUE)) + I(stamp - as.Date("1973-01-01"))',
    "automatic_units": 'Temp ~ I(time - as.POSIXct(text, "UTC")) + difftime(time, time - 90)',
    "chosen_units": 'Temp ~ difftime(stamp, "1973-01-01", "UTC", "weeks") '
    '+ as.numeric(time - time[1], units = "hours")',
    "calendar": 'Temp ~ months(day) + weekdays(stamp, TRUE) + quarters(day) + format(time, "%H")',
    "season": 'Temp ~ sin(2 * pi * as.numeric(format(stamp, "%j"))/365) + ns(day, 2)',
    "zones": 'Temp ~ as.POSIXct(text, tz = "America/New_York") + as.Date(time, tz = "Asia/Tokyo")',
    "cut_months": 'Temp ~ cut(day, "month") + cut(day, "2 months") + cut(stamp, "quarter")',
    "cut_weeks": 'Temp ~ cut(day, "3 weeks") + cut(day, "5 w", start.on.monday = FALSE)',
    "cut_days": 'Temp ~ cut(day, "10 days") + cut(day - 200, "year", labels = c("a", "b"))',
    "cut_at_dates": 'Temp ~ cut(day, as.Date(c("1973-10-01", "1973-05-03", "1973-07-02")))',
    "julian": 'Temp ~ julian(day) + julian(day, as.Date("1973-01-01"))',
    "left_out": "Temp ~ . - day - stamp - time - text",
}
for name, formula in DATE_DESIGNS.items():
    r, py = code.design(formula, "d")
    case(f"dates_{name}", DIARY.r + r, DIARY.py + py, tolerance=code.BY_COLUMN)
case(
    "dates_fit_and_predict",
    DIARY.r + 'fit <- lm(Temp ~ day, d, subset = which(stamp > "1973-06-01"))\n'
    'list(summary = summary(fit), new = unname(predict(fit, list(day = as.Date("1973-10-01")))))',
    DIARY.py + """fit = lm("Temp ~ day", d, subset='which(stamp > "1973-06-01")')\n"""
    'new = predict(fit, {"day": pd.to_datetime(["1973-10-01"])})\n'
    "RList(summary=summary(fit), new=new.item())",
)
case(
    "dates_cut_directly",
    'cut(as.Date(c("1969-12-20", NA, "1970-01-11")), "week")',
    'cut(np.array(["1969-12-20", "NaT", "1970-01-11"], "datetime64[D]"), "week")',
)
case(
    "dates_product",
    DIARY.r + "lm(Temp ~ I(day * 2), d)",
    DIARY.py + 'lm("Temp ~ I(day * 2)", d)',
    fails='not defined for "Date" objects',
)

WORDS = (
    r"""c("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaab", "baa", "a.b", "x 12", "d\\", "", NA, "Öl")"""
)
PATTERNS = {
    "nested": "(a+)+$",
    "classes": "^[[:upper:]]|[[:punct:]]b",
    "backslash_in_set": r"[\\d]",
    "word_edges": r"\\<[0-9]{2}\\>",
    "empty": "^(|baa)$",
    "back_reference": r"b(a)\\1",
}
for name, pattern in PATTERNS.items():
    case(f"grepl_{name}", *code.value(f'grepl("{pattern}", {WORDS})', "women"))

HELPERS = {
    "predict_poly": "predict(poly(women$weight, 3), c(100, 150.5))",
    "predict_poly_one": "predict(poly(women$weight, 2), 3)",
    "predict_poly_raw": "predict(poly(women$weight, 2, raw=TRUE), c(1, 2.5))",
    "predict_ns": "predict(ns(women$weight, 3), newx=c(100, 150.5))",
    "predict_bs": "predict(bs(women$weight, 5, degree=2), c(120, 150.5))",
    "quantile_missing": "quantile(women$weight, c(0.1, NA, 0.00000001, 1/3))",
    "quantile_many": "quantile(women$weight, 0:400 / 400)",
    "na_omit_table": "na.omit(airquality)",
}
for name, text in HELPERS.items():
    if name.startswith("predict"):
        # R prints a basis with its attributes, which a DataFrame keeps out of sight in attrs.
        case(name, *both(text), tolerance=code.BY_COLUMN, ignore=("(printed)",))
    else:
        case(name, *both(text), tolerance=CLOSED_FORM)
case(
    "table_attribute",
    "anova(dglm(lot1 ~ log(u), ~u, Gamma, data = clotting))$Adj.P",
    'anova(dglm("lot1 ~ log(u)", "~u", Gamma, data=clotting)).Adj_P.to_numpy()',
)
case(
    "box_statistics",
    "s <- boxplot(count ~ spray, InsectSprays[-(1:3), ], plot = FALSE)\n"
    "list(stats = s$stats, out = s$out)",
    "from pystatmod.plots.plot_factor import box_statistics\n"
    'groups = InsectSprays[3:].groupby("spray", observed=True)["count"]\n'
    "boxes = [box_statistics(counts.to_numpy(float)) for _, counts in groups]\n"
    'stats = [[box[end] for box in boxes] for end in ("whislo", "q1", "med", "q3", "whishi")]\n'
    'dict(stats=np.array(stats), out=np.concatenate([box["fliers"] for box in boxes]))',
)

DISTRIBUTIONS = {
    "normal_scores": "sort(weight) ~ qnorm(ppoints(weight)) + ppoints(15, a = 0)",
    "tails": "~ pt(height - 60, df = 3, lower.tail = FALSE) + pchisq(height, 50, log.p = TRUE)",
    "counts": "~ dpois(height, lambda = 60) + pnbinom(height, 5, mu = weight, lower = FALSE)",
    "matrix": "~ dgamma(cbind(height, weight), 2, scale = 40, log = TRUE) + df(1, height, 3)",
}
for name, formula in DISTRIBUTIONS.items():
    case(f"distributions_{name}", *code.design(formula, "women"), tolerance=code.BY_COLUMN)

# Each with the R function that holds its arguments, and the defaults that Python spells out.
for name, source, defaults in [
    ("step", "step", "scope = NULL"),
    ("dropterm", "MASS:::dropterm.glm", "scope = NULL, test = 'none'"),
    ("addterm", "MASS:::addterm.glm", "test = 'none'"),
    ("dose.p", "MASS::dose.p", ""),
    ("gamma.shape", "MASS:::gamma.shape.glm", "eps.max = .Machine$double.eps^0.25"),
    ("glm.convert", "MASS::glm.convert", ""),
    ("rnegbin", "MASS::rnegbin", "mu = NULL"),
    ("mvrnorm", "MASS::mvrnorm", "mu = NULL, Sigma = NULL"),
    ("residuals.lm", "residuals.lm", "type = 'working'"),
    ("lm.influence", "lm.influence", ""),
    ("covratio", "covratio", ""),
    ("confint.default", "confint.default", "parm = NULL"),
    ("abline", "abline", ""),
]:
    case(
        f"signature_{name}",
        f"{R_SIGNATURE}f <- {source}; formals(f)$... <- NULL\n"
        f"defaults <- list({defaults}); formals(f)[names(defaults)] <- defaults\nsignature(f)",
        f"from r_reference.signatures import signature\nsignature({name!r})",
    )
