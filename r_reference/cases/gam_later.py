"""What changed in gam up to mgcv 1.9-3. Only that release can record these cases."""

from functools import partial

from r_reference.calls import after, both
from r_reference.cases import (
    gam_bases,  # noqa: F401 (it defines the data set biomass)
    gam_digest,
)
from r_reference.cases.gam import MANUAL_PY, MANUAL_R
from r_reference.cases.gam_digest import LATER_MGCV, PY_PRELUDE, R_PRELUDE, calls, looser

model = partial(gam_digest.model, mgcv=LATER_MGCV)
gam_case = partial(gam_digest.gam_case, mgcv=LATER_MGCV)

SIGNS = (
    "from 1.9-2, rounding picks signs that set where mgcv starts its search: over orders of the "
    "rows of the manual's example, R's own Chi.sq of s(x0) runs from 17.916 to 17.918"
)

gam_case(
    "manual",
    R_PRELUDE + MANUAL_R + "digest(b)",
    PY_PRELUDE + MANUAL_PY.format(LATER_MGCV) + "digest(b)",
    **looser(1e-3, SIGNS),
)
OZONE = calls("Ozone ~ s(Temp) + s(Wind)", "~ s(Temp)", data="airquality", mgcv=LATER_MGCV)
gam_case("summary", *after(both("print(b); print(summary(b)); NULL"), b=OZONE))
model("gaulss", "accel ~ s(times, k=20)", "~ s(times)", "gaulss", "mcycle", **looser(1e-6, SIGNS))
model(
    "splines",
    'y ~ s(x, bs="cc") + s(w, bs="ps")',
    '~ s(z, bs="cr", k=6)',
    **looser(1e-4, SIGNS, 1e-7),
)
model("effects", 'y ~ f + s(x, by=f, k=6) + s(g, bs="re")', '~ s(z, bs="ts")')
model("no_intercept", "y ~ s(x)", "~ 0 + u + s(z)", **looser(1e-6, SIGNS))
model("tensors", "y ~ ti(x) + ti(w) + ti(x, w)", "~ te(z, u, k=3)", **looser(1e-3, SIGNS, 1e-6))
model("nested_te", "y ~ s(x) + s(z) + te(z, w, k=4)", "~ s(z)", **looser(2e-5, SIGNS))
model("nested_tp", "y ~ s(x) + s(w) + s(z, w, k=15)", **looser(1e-5, SIGNS))
model("nested_twice", "y ~ s(x) + s(w) + te(x, w, k=4)", **looser(5e-4, SIGNS))
model(
    "deviations",
    'mass ~ s(day, bs="ad", k=15, m=3) + s(day, habitat, bs="sz", k=6)',
    "~ habitat",
    data="biomass",
    **looser(3e-3, SIGNS, 1e-6),
)
model(
    "wide",
    "mpg ~ s(wt) + s(hp) + s(disp) + s(qsec)",
    "~ s(drat, k=4)",
    data="mtcars",
    r="sp = rep(20, 5)",
    py="sp=[20] * 5",
)

model(
    "wide_curves",
    'uptake ~ s(log(conc), Plant, bs="fs", k=7, m=1) + log(conc)',
    '~ s(Type, bs="re")',
    data="CO2",
    r="sp = c(20, 1, 5)",
    py="sp=[20, 1, 5]",
)

FIT = calls(
    "y ~ s(x)", "~ s(z)", data="wavy", r_options="sp = 1:2", py_options="sp=[1, 2]", mgcv=LATER_MGCV
)
gam_case(
    "mended_methods",
    f"""b <- {FIT.r}
list(residuals(b, "pearson")[1:9], predict(b, wavy[1:5, ], "response", TRUE))""",
    f"""b = {FIT.py}
[residuals(b, "pearson").to_numpy()[:9], predict(b, wavy[:5], "response", True)]""",
)
