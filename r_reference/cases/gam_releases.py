"""What sets each further release of mgcv apart. Only that release can record its cases."""

from r_reference.calls import after, both
from r_reference.cases import gam  # noqa: F401 (it defines the data set wavy)
from r_reference.cases.gam_digest import calls, gam_case, looser, model
from r_reference.cases.gam_later import SIGNS

PEARSON, SCALE_ERRORS = "[gammals-pearson]", "[gammals-scale-errors]"
DEFECTS = {
    "1.8-42": (PEARSON, SCALE_ERRORS),
    "1.9-0": (PEARSON,),
    "1.9-1": (PEARSON,),
    "1.9-4": (),
}
FIXED = {"r_options": "sp = 1:2", "py_options": "sp=[1, 2]"}

for release, defects in DEFECTS.items():
    search = looser(1e-4, SIGNS, 1e-7) if release == "1.9-4" else {}
    model(f"nested_{release}", "y ~ s(x) + s(z) + te(z, w, k=4)", "~ s(z)", mgcv=release, **search)
    ozone = calls("Ozone ~ s(Temp)", "~ s(Wind)", data="airquality", mgcv=release, **FIXED)
    gam_case(f"summary_{release}", *after(both("print(summary(b)); NULL"), b=ozone), mgcv=release)
    fit = calls("y ~ s(x)", "~ s(z)", data="wavy", mgcv=release, **FIXED)
    gam_case(
        f"methods_{release}",
        f"""b <- {fit.r}
list(residuals(b, "pearson")[1:9], predict(b, wavy[1:5, ], "response", TRUE))""",
        f"""b = {fit.py}
[residuals(b, "pearson").to_numpy()[:9], predict(b, wavy[:5], "response", True)]""",
        mgcv=release,
        warns=defects,
    )
    if release != "1.8-42":
        model(
            f"wide_{release}",
            "mpg ~ s(wt) + s(hp) + s(disp) + s(qsec)",
            "~ s(drat, k=4)",
            data="mtcars",
            r="sp = rep(20, 5)",
            py="sp=[20] * 5",
            mgcv=release,
        )

CONVERGED = both("sp=c(1, 2), control=gam.control(epsilon=1e-10)")
for family in ("gammals", "gaulss"):
    fit = calls("y ~ f + s(x)", "~ s(z)", family, "wavy", *CONVERGED, mgcv="1.9-4")
    for kind in ("link", "response", "terms"):
        gam_case(
            f"limits_{family}_{kind}",
            f'b <- {fit.r}\npredict(b, wavy[1:5, ], "{kind}", se.fit = 0.9)',
            f'b = {fit.py}\npredict(b, wavy[:5], "{kind}", se_fit=0.9)',
            mgcv="1.9-4",
        )
