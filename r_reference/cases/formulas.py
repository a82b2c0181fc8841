"""The formula language: model matrices, frames, terms, updates, prediction and deparsing."""

import re

from r_reference import formula_code as code
from r_reference.calls import Code
from r_reference.datasets import dataset
from r_reference.suite import CLOSED_FORM, case

dataset(
    "few_cars",
    "transform(mtcars[c(1, 3:5, 8, 12, 18, 21, 27:31), ], gears = ordered(gear), heavy = wt > 3, "
    'box = c("auto", "Manual")[am + 1], cyls = factor(cyl))',
)
dataset(
    "other_cars",
    "transform(mtcars[c(6, 15, 20), ], gears = ordered(gear), heavy = wt > 3, "
    'box = c("auto", "Manual")[am + 1], cyls = factor(cyl, c(8, 6, 4)))',
)
dataset("few_breaks", "warpbreaks[seq(1, 54, 5), ]")
dataset("few_irises", "iris[seq(5, 150, 15), ]")
dataset("few_days", "airquality[c(1:6, 11, 32, 40, 62, 96, 130), ]")
dataset("few_esoph", "esoph[seq(1, 88, 8), ]")
dataset("few_plots", "npk[1:12, ]")
dataset("odd_names", 'setNames(trees[c(1, 9, 17, 25, 31), ], c("girth (in)", "höhe", "if"))')

_CANCELS = re.compile(r"poly|ns\(|bs\(|scale|gears|ordered|mean|gp|C\(")


def _add(kind, name, pair, **options):
    tolerance = code.BY_COLUMN if _CANCELS.search(pair.r) else CLOSED_FORM
    case(f"{kind}_{name}", *pair, **{"tolerance": tolerance} | options)


def _rows(table):
    """The name and the other fields of each row. A line that begins with ; continues a row."""
    table = re.sub(r"\n +;", " ;", table)
    return [[field.strip() for field in line.split(" ; ")] for line in table.strip().splitlines()]


DESIGNS = {
    "few_breaks": """
        main_effects ; breaks ~ wool + tension
        crossed ; breaks ~ wool * tension
        cells ; breaks ~ wool:tension
        cells_alone ; breaks ~ wool:tension - 1
        no_intercept ; breaks ~ 0 + wool + tension
        no_intercept_last ; breaks ~ tension + wool - 1
        no_intercept_crossed ; breaks ~ -1 + wool * tension
        intercept_back ; breaks ~ 0 + wool + 1
        minus_zero ; breaks ~ wool - 0
        nested ; breaks ~ wool/tension
        nested_reversed ; breaks ~ tension/wool - 1
        within ; breaks ~ wool + tension %in% wool
        order_of_mention ; breaks ~ tension:wool + wool
        dot ; breaks ~ .
        dot_squared ; log(breaks) ~ .^2
        dot_less ; breaks ~ . - wool
        dot_one_sided ; ~ .
        constant ; breaks ~ 1
        constant_one_sided ; ~ 1
        empty ; breaks ~ 0
        relevel ; breaks ~ relevel(tension, ref = "H")
        relevel_number ; breaks ~ relevel(tension, 2)
        interaction ; breaks ~ interaction(wool, tension)
        interaction_options ; breaks ~ interaction(wool, tension, sep = "/", lex.order = TRUE)
        colon_of_factors ; breaks ~ I(wool:tension)
        codes ; breaks ~ as.numeric(tension) + I(unclass(wool) * 2)
        as_ordered ; breaks ~ as.ordered(tension) * wool
        sum ; breaks ~ C(tension, sum) * C(wool, helmert)
        sas ; breaks ~ C(tension, SAS) + C(tension, contr.SAS)
        base ; breaks ~ C(tension, contr.treatment, base = 2)
        base_matrix ; breaks ~ C(tension, contr.treatment(3, base = 3))
        fewer_contrasts ; breaks ~ C(tension, poly, 1)
        completed_contrast ; breaks ~ C(tension, cbind(low = c(2, -1, -1)))
        reorder ; breaks ~ reorder(tension, breaks, median)
        merged_labels ; breaks ~ factor(tension, labels = c("low", "more", "more"))
        lookup ; breaks ~ c(10, 20, 40)[tension]
        comparison ; breaks ~ (tension == "M") * (wool != "A")
        pasted ; breaks ~ paste(wool, tolower(tension), sep = "-")
        dollar ; few_breaks$breaks ~ few_breaks$ten + few_breaks[["wool"]]
        brackets ; few_breaks[, 1] ~ few_breaks[, "wool"]
        group_means ; breaks ~ ave(breaks, wool) + ave(breaks, tension, FUN = max)
    """,
    "few_plots": """
        three_way ; yield ~ N * P * K
        two_way ; yield ~ (N + P + K)^2
        less_three_way ; yield ~ N * P * K - N:P:K
        unused_levels ; yield ~ block + N
        dropped_levels ; yield ~ droplevels(block) + factor(block):N
        missing_margin ; yield ~ N:P + N:K
        missing_margins ; yield ~ N + N:P:K
        double_nesting ; yield ~ N/P/K
        nested_in_sum ; yield ~ (N + P)/K
        sum_nested ; yield ~ N/(P + K)
        distributed ; yield ~ (N + P):(P + K)
        repeated ; yield ~ N + N + N:N + P:N + N:P
        generated ; yield ~ gl(3, 4) + gl(2, 1, 12, labels = c("a", "b"))
    """,
    "few_irises": """
        dotted_names ; Sepal.Length ~ Petal.Length * Species
        slopes ; Sepal.Length ~ Species:Petal.Width
        lines ; Sepal.Length ~ 0 + Species/Petal.Width
        number_before_factor ; Sepal.Length ~ 0 + Petal.Width + Petal.Width:Species
        matrix_response ; cbind(Sepal.Length, Sepal.Width) ~ .
        matrix_columns ; ~ as.matrix(few_irises[, 1:2]):Species
        row_sums ; ~ rowSums(few_irises[, -5]) + rowMeans(cbind(Petal.Width, 1))
        text_functions ; ~ substr(Species, 1, 1) + grepl("^v.*a$", Species)
    """,
    "few_esoph": """
        ordered ; cbind(ncases, ncontrols) ~ agegp + alcgp
        ordered_crossed ; ncases ~ tobgp * alcgp
        ordered_no_intercept ; ncases ~ alcgp + tobgp - 1
        scores ; ncases ~ unclass(agegp) + I(agegp >= "45-54")
        ordered_treatment ; ncases ~ C(agegp, treatment) + factor(alcgp, ordered = FALSE)
    """,
    "few_days": """
        incomplete ; Ozone ~ Solar.R + Wind
        removed_still_counts ; Temp ~ Wind + Ozone - Ozone
        is_na ; Temp ~ is.na(Ozone) + ifelse(is.na(Solar.R), 0, Solar.R)
        na_logic ; Temp ~ I(Ozone > 30 | Wind > 10) + I(Solar.R > 150 & Wind < 8)
        na_summaries ; Temp ~ I(Ozone - mean(Ozone, na.rm = TRUE)) + pmax(Ozone, 20, na.rm = T)
        na_scale ; Temp ~ scale(Solar.R) + ns(Ozone, 2)
        na_level ; Temp ~ addNA(cut(Ozone, c(0, 30, 200)))
        na_kept ; Temp ~ factor(Ozone > 30, exclude = NULL)
        na_from_levels ; Temp ~ factor(Month, levels = c(7, 5, 6))
        harmonics ; Temp ~ sin(2 * pi * Day/31) + cospi(Day/15.5)
        lagged ; Temp ~ c(NA, Temp[-length(Temp)]) + c(0, diff(Wind))
    """,
    "odd_names": """
        backticks ; `if` ~ `girth (in)` * höhe + log(`girth (in)`)
        backticks_dot ; höhe ~ .
    """,
    "few_cars": """
        text ; mpg ~ box * wt
        logical ; mpg ~ heavy * hp
        logical_no_intercept ; mpg ~ 0 + heavy + box
        logical_cells ; mpg ~ heavy:box
        as_factor ; mpg ~ as.factor(carb) + factor(vs, labels = c("V", "line"))
        large_levels ; mpg ~ factor(cyl * 25000) + factor(gear/3)
        ordered_numbers ; mpg ~ ordered(cyl) + gears:wt
        powers ; mpg ~ wt + I(wt^2) + I(1/hp) + I(-wt^-0.5) + wt^2
        remainders ; mpg ~ I(hp %% 7) + I(-hp %/% 50) + I(cyl %in% c(4, 8)) + I(carb %in% 2:4)
        logs ; log(mpg) ~ log(wt) + log(hp, 2) + log10(disp) + log1p(carb) + log(qsec, base = 3)
        maths ; sqrt(mpg) ~ exp(-wt) + abs(drat - 4) + tanh(wt/4) + lgamma(gear) + choose(cyl, 2)
        counting ; mpg ~ choose(2 - carb, 3) + choose(wt, am - vs) + factorial(carb - 2)
        rounding ; mpg ~ round(wt, 1) + signif(disp, 2) + floor(qsec) + ceiling(drat)
        logits ; mpg ~ qlogis(wt/6) + plogis(drat) + qnorm(rank(hp)/14) + pnorm(wt, 3)
        summaries ; mpg ~ I((wt - mean(wt))/sd(wt)) + I(hp/max(hp)) + I(disp > median(disp))
        robust ; mpg ~ I(hp/IQR(hp)) + I(wt/mad(wt)) + I(disp - mean(disp, trim = 0.2))
        broken_stick ; mpg ~ pmin(wt, 3) + pmax(wt - 3, 0) + I((hp - 100) * (hp > 100))
        ifelse_text ; mpg ~ ifelse(hp > 150, "fast", ifelse(hp > 95, "Middling", "slow"))
        offsets ; mpg ~ offset(log(wt)) + hp + offset(qsec)
        sequences ; mpg ~ seq_along(wt) + I(13:1) + seq(0, 3, by = 0.25) + rep(1:2, c(6, 7))
        repeats ; mpg ~ factor(rep(c("a", "b"), each = 2, len = 13)) + seq(1, 2, length.out = 13)
        running ; mpg ~ cumsum(wt) + rev(hp) + sort(disp) + hp[order(-wt)]
        numbers_in_labels ; mpg ~ I(wt * 1e5) + I(hp/1e-4) + I(wt + 0.10) + I(hp * 2L)
        cbind ; mpg ~ cbind(wt, hp) + cbind(a = qsec, drat^2) + cbind(wt + 1, hp + 1)
        matrix_by_factor ; mpg ~ cbind(wt, hp) * cyls
        matrix_by_matrix ; mpg ~ poly(wt, 2):cbind(hp, qsec)
        matrix_product ; mpg ~ I(cbind(wt, drat) %*% matrix(1:4, 2))
        poly ; mpg ~ poly(wt, 3)
        poly_linear ; mpg ~ stats::poly(hp, 1) + poly(wt, degree = 2L)
        poly_raw ; mpg ~ poly(wt, 3, raw = TRUE)
        poly_two ; mpg ~ poly(wt, hp, degree = 2)
        poly_three_raw ; mpg ~ polym(wt, drat, qsec, degree = 2, raw = TRUE)
        poly_matrix ; mpg ~ poly(cbind(wt, hp), 2)
        poly_column ; mpg ~ poly(wt, 3)[, 2] + poly(hp, 3)[, -1]
        scale ; mpg ~ scale(wt) + scale(hp, scale = FALSE) + scale(disp, FALSE)
        scale_matrix ; mpg ~ scale(cbind(wt, hp), c(3, 100), c(2, 50))
        ns ; mpg ~ splines::ns(wt, df = 4)
        ns_knots ; mpg ~ ns(hp, knots = c(100, 150), Boundary.knots = c(80, 250))
        ns_intercept ; mpg ~ ns(wt, 3, intercept = TRUE) - 1
        ns_line ; mpg ~ ns(wt):box
        bs ; mpg ~ bs(wt, df = 6)
        bs_linear ; mpg ~ bs(hp, deg = 1, knots = c(100, 200))
        bs_beyond ; mpg ~ bs(wt, 5, degree = 2, Bound = c(2, 3.5))
        bs_few_df ; mpg ~ bs(wt, 2)
        bs_tied_knots ; mpg ~ bs(cyl, knots = c(4, 8))
        cut ; mpg ~ cut(wt, 3) + cut(disp * 10, 2)
        cut_breaks ; mpg ~ cut(hp, c(-Inf, 110, Inf), right = FALSE) + cut(wt, c(0, 3, Inf))
        cut_quantiles ; mpg ~ cut(qsec, quantile(qsec, 0:3/3), include.lowest = TRUE)
        cut_labels ; mpg ~ cut(wt, 2, labels = c("light", "heavy")) + cut(hp, 3, labels = FALSE)
        response_on_right ; mpg ~ wt + mpg
        response_in_interaction ; mpg ~ wt + mpg:wt
        nans_produced ; mpg ~ log(wt - 2)
        infinite ; mpg ~ log(am)
    """,
}
for data, table in DESIGNS.items():
    for name, formula in _rows(table):
        _add("design", name, code.design(formula, data))

for name, r, py in _rows("""
    names ; list(wool = "contr.sum", tension = "contr.poly")
        ; dict(wool="contr.sum", tension="contr.poly")
    functions ; list(tension = contr.helmert, wool = contr.SAS)
        ; dict(tension=contr_helmert, wool=contr_SAS)
    matrix ; list(tension = contr.treatment(3, 2)) ; dict(tension=contr_treatment(3, 2))
    one_column ; list(tension = cbind(c(-1, 0, 1))) ; dict(tension=[[-1], [0], [1]])
    vector ; list(tension = c(1, 1, -2)) ; dict(tension=[1, 1, -2])
    absent ; list(fibre = "contr.sum") ; dict(fibre="contr.sum")
"""):
    pair = code.design("breaks ~ wool * tension", "few_breaks", Code(r, py))
    _add("contrasts", name, pair, tolerance=code.BY_COLUMN)

for name, subset in _rows("""
    mask ; Wind > 8
    unknown ; Ozone > 20 | Month == 6
    positions ; c(9, 1, 2, 10)
    negative ; -(1:2)
    recycled ; c(TRUE, FALSE)
    which ; which(Solar.R > 150)
    row_names ; rownames(few_days) != "3"
    complete ; complete.cases(few_days)
    distinct ; !duplicated(cbind(Month, Wind > 8))
    named ; c("62", "1", "32")
"""):
    _add(
        "subset",
        name,
        code.design("Temp ~ poly(Wind, 2) + factor(Month)", "few_days", subset=subset),
    )

for name, formula in _rows("""
    levels ; mpg ~ cyls * box + gears + heavy
    poly ; mpg ~ poly(wt, 3) * box
    poly_two ; mpg ~ poly(wt, hp, degree = 2) + poly(qsec, 2, raw = TRUE)
    ns ; mpg ~ ns(wt, 3) + splines::ns(hp, knots = 120, intercept = TRUE)
    bs ; mpg ~ bs(wt, 5) + bs(qsec, degree = 1, df = 3)
    scale ; mpg ~ scale(wt) + scale(cbind(hp, disp), scale = FALSE)
    in_formula ; mpg ~ factor(cyl) + cut(wt, c(0, 3, 6))
    not_remembered ; mpg ~ I(wt - mean(wt)) + I(scale(hp)^2)
"""):
    _add("predict", name, code.prediction(formula, "few_cars", "other_cars"))
_add(
    "predict",
    "incomplete",
    code.prediction("Temp ~ ns(Ozone, 2) * (Solar.R > 150)", "airquality", "few_days"),
)
_add(
    "predict",
    "new_level",
    code.prediction("mpg ~ factor(carb)", "other_cars", "few_cars"),
    fails="new level",
)

for name, formula in _rows("""
    crossed ; y ~ a * b * c - a:b:c
    power ; y ~ (a + b + c)^2 + d/e
    offset ; log(y) ~ a:b + offset(log(n)) - 1
    constant ; ~ 1
    nothing_crossed ; y ~ 1 * a + b * 1
    foreign_operators ; y ~ a %% b %in% c + (d | e)
"""):
    _add("terms", name, code.expansion(formula))
_add("terms", "keep_order", code.expansion("y ~ a:b + a + b", keep_order=True))
_add("terms", "dot", code.expansion("log(Temp) ~ (. - Day) * Wind", "few_days"))
_add("terms", "dot_less", code.expansion("Temp ~ . - Day", "few_days"))

for name, old, new in _rows("""
    add ; y ~ a ; ~ . + b
    drop ; y ~ a * b ; . ~ . - a:b
    cross ; y ~ a + b ; . ~ . * c
    square ; y ~ a + b + c ; . ~ .^2
    response ; y + 1 ~ a ; log(.)/. ~ .
    no_intercept ; y ~ a + offset(w) ; . ~ b + . - 1
    intercept_back ; y ~ a - 1 ; . ~ . + 1
    nothing_left ; y ~ a ; . ~ . - a
    empty ; y ~ a ; . ~ 0
    one_sided ; ~ a ; ~ . + poly(b, 2L)
    inside_call ; y ~ a + b ; . ~ I(.^2)
    bar ; y ~ a + (1 | g) ; . ~ . + b
    long ; response ~ (first + second + third + fourth)^2 ; . ~ . + `odd name`
"""):
    _add("update", name, code.updated(old, new))

for name, source in {
    "dglm": 'dglm(formula = lot1 ~ log(u), dformula = ~1, family = Gamma(link = "log"), data = d)',
    "long_formula": "dglm(formula = Strength ~ (Drying + Material + Rods + Thickness + Angle + "
    "Opening + Current + Method + Preheating)^2 + offset(log(Exposure/1000)), dformula = "
    "~Material + Method + Preheating + Drying:Material + poly(Thickness, degree = 2), family = "
    'Gamma(link = "log"), data = welding, subset = Rods %in% c(0, 1) & !is.na(Angle))',
    "spacing": "f(a+b,a-b,a*b,a/b,a^b,a**b,a:b,a%%b,a%/%b,a%*%b,a<=b,a&b,a||b,-a,!a,~a,a$b,a::b)",
    "literals": r"f(1e5, 1e-4, 123456, 0.1234567890123456, 100000L, 0x10, 1., 'a\tb\"', NA, T)",
    "names": "f(`a b` = `c`, 'd' = `if`, x[, 1], x[[1]], .a, `2nd`, größe)",
    "deep": "nested(a.rather.long.name.for.a.variable, another.one.like.it, " * 7 + "z" + ")" * 7,
}.items():
    _add("deparse", name, code.deparsed(source))

for name, r, py in [
    (
        "plain",
        "Ozone ~ log(Wind) + factor(Month), few_days",
        "'Ozone ~ log(Wind) + factor(Month)', few_days",
    ),
    (
        "pass",
        "Ozone ~ I(Solar.R > 150), few_days, na.action = na.pass",
        "'Ozone ~ I(Solar.R > 150)', few_days, na_action=na_pass",
    ),
    (
        "extras",
        "Temp ~ Wind, few_days, weights = Ozone/2, offset = Day",
        "'Temp ~ Wind', few_days, weights='Ozone/2', offset=few_days.Day",
    ),
    (
        "unused",
        "yield ~ block, few_plots, drop.unused.levels = TRUE",
        "'yield ~ block', few_plots, drop_unused_levels=True",
    ),
    (
        "xlev",
        '~ box, few_cars, xlev = list(box = c("Manual", "none", "auto"))',
        "'~ box', few_cars, xlev={'box': ['Manual', 'none', 'auto']}",
    ),
    (
        "text",
        "mpg ~ box + heavy + gears, few_cars, 2:5",
        "'mpg ~ box + heavy + gears', few_cars, range(1, 5)",
    ),
    (
        "backticks",
        "`if` ~ `girth (in)` + log(`girth (in)`), odd_names",
        "'`if` ~ `girth (in)` + log(`girth (in)`)', odd_names",
    ),
]:
    _add("frame", name, Code(f"model.frame({r})", f"model_frame({py})"))
_WITH_MATRICES = "cbind(mpg, hp) ~ poly(wt, 2) + scale(qsec)"
_add(
    "frame",
    "matrices_printed",
    Code(
        f"print(model.frame({_WITH_MATRICES}, few_cars)); NULL",
        f"print(model_frame({_WITH_MATRICES!r}, few_cars))",
    ),
)
_add(
    "frame",
    "matrices",
    Code(
        f"unname(model.frame({_WITH_MATRICES}, few_cars)[[1]])",
        f"np.stack(model_frame({_WITH_MATRICES!r}, few_cars).iloc[:, 0])",
    ),
)
_add(
    "frame",
    "default_contrast",
    Code(
        "model.matrix(~ C(gears) + C(cyls), few_cars)",
        "model_matrix('~ C(gears) + C(cyls)', few_cars)",
    ),
)
_add(
    "frame",
    "fail",
    Code(
        "model.frame(Temp ~ Ozone, few_days, na.action = na.fail)",
        "model_frame('Temp ~ Ozone', few_days, na_action=na_fail)",
    ),
    fails="missing values in object 'Ozone'",
)

for name, r, py in _rows("""
    contr_treatment ; contr.treatment(c("a", "b", "c"), base = 2)
        ; contr_treatment(list("abc"), base=2)
    contr_identity ; contr.sum(3, contrasts = FALSE) ; contr_sum(3, contrasts=False)
    contr_sum ; contr.sum(4) ; contr_sum(4)
    contr_helmert ; contr.helmert(4) ; contr_helmert(4)
    contr_sas ; contr.SAS(3) ; contr_SAS(3)
    contr_poly ; contr.poly(7) ; contr_poly(7)
    contr_poly_scores ; contr.poly(3, c(1, 2, 10), FALSE) ; contr_poly(3, [1, 2, 10], False)
    contrasts ; contrasts(few_breaks$tension) ; contrasts(few_breaks.tension)
    contrasts_ordered ; contrasts(few_esoph$alcgp) ; contrasts(few_esoph.alcgp)
    poly ; poly(women$weight, 3)[, ] ; poly(women.weight.to_numpy(), 3)
    poly_coefs ; attr(poly(women$weight, 3), "coefs") ; poly(women.weight, 3).attrs["coefs"]
    poly_again ; predict(poly(1:9, 2), c(0, 5.5))
        ; poly([0, 5.5], 2, coefs=poly(range(1, 10), 2).attrs["coefs"])
    ns ; ns(women$weight, 3)[, ] ; ns(women.weight.to_numpy(), 3)
    bs ; bs(women$weight, knots = 130, degree = 2)[, ] ; bs(list(women.weight), knots=130, degree=2)
    scale ; scale(few_irises[1:2]) ; scale(few_irises.iloc[:, :2])
    cut ; cut(women$weight, 4, ordered_result = TRUE) ; cut(women.weight, 4, ordered_result=True)
    interaction ; interaction(few_plots[2:4], drop = TRUE)
        ; interaction(few_plots.iloc[:, 1:4], drop=True)
    cbind ; cbind(1, a = 1:4, b = c(0.5, NA)) ; cbind(1, a=range(1, 5), b=[0.5, None])
    reformulate ; deparse(reformulate(c("a", "b:c"), "y", FALSE))
        ; str(reformulate(["a", "b:c"], "y", False))
"""):
    _add("direct", name, Code(r, py))

for name, formula, phrase in _rows("""
    unknown_variable ; mpg ~ weight ; object 'weight' not found
    unknown_function ; mpg ~ logg(wt) ; could not find function "logg"
    lengths ; mpg ~ wt + I(1:3) ; variable lengths differ
    number_as_term ; mpg ~ wt + 2 ; invalid model formula
    power_one ; mpg ~ (wt + hp)^1 ; invalid power in formula
    one_level ; mpg ~ factor(wt > 0) ; 2 or more levels
    degree ; mpg ~ poly(cyl, 3) ; less than number of unique points
    breaks ; mpg ~ cut(wt, c(1, 1, 4)) ; 'breaks' are not unique
    ref ; mpg ~ relevel(cyls, "5") ; must be an existing level
    log_of_text ; mpg ~ log(box) ; numbers are needed
    unused_argument ; mpg ~ ns(wt, nots = 3) ; unused argument 'nots'
"""):
    _add("error", name, code.design(formula, "few_cars"), fails=phrase)
