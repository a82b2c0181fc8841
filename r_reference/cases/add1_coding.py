"""Terms to add that change how a factor is coded, where R compares the wrong columns."""

from r_reference.calls import Code, after, call, component, quoted
from r_reference.suite import case

FIT = Code("fit", "fit")
WRONG = {"warns": ("these are R's numbers",), "packages": ("MASS",)}

for name, formula, labels in (
    ("margin", "mpg ~ factor(cyl):factor(am)", ["factor(cyl)", "wt"]),
    ("respelt", "mpg ~ factor(cyl):factor(am)", ["factor(am)", "wt"]),
    ("slopes", "mpg ~ wt:factor(cyl)", ["wt", "hp"]),
    ("no_intercept", "mpg ~ 0 + wt", ["factor(cyl)", "factor(am)"]),
):
    scope = quoted(f"~ . + {' + '.join(labels)}")
    refits = ", ".join(["fit", *(f"update(fit, ~ . + {label})" for label in labels)])
    right = Code(
        f"sapply(list({refits}), function(one) extractAIC(one)[2])",
        f"addterm(fit, {scope.py}, compat=False).AIC.to_numpy()",
    )
    for function in ("lm", "glm"):
        fit = call(function, formula=formula, data="mtcars")
        added = call("addterm", FIT, scope, test="F")
        case(f"{name}_{function}", *after(added, fit=fit), **WRONG)
        case(f"{name}_{function}_right", *after(right, fit=fit))
    path = component(call("stepAIC", FIT, scope, k=4), "anova")
    case(f"{name}_stepAIC", *after(path, fit=call("lm", formula=formula, data="mtcars")), **WRONG)
