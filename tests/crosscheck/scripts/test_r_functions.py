from pystatmod.crosscheck import r_functions

SCRIPT = r"""
source("helper.R") # anova(commented)
stop("never run: glm.fit(", r"(lm(")")
d <- readr::read_csv(own(d$method(1))) %>% na.omit
if (TRUE) fit <- MASS::glm.nb(y ~ log(x) +
    s(z), data = d)
for (i in 1) print(glm(y ~ sqrt(x), Gamma, d), sqrt(2))
levels(d$g) <- sapply(d, mad)
gam::gam(f, family = poisson)
`rnorm`(1, 2)
"""


def test_each_function_is_listed_with_its_name_here(tmp_path):
    (tmp_path / "helper.R").write_text("own = function(x) {\n  set.seed(x)\n}")
    (tmp_path / "a.R").write_text(SCRIPT)
    table = r_functions(tmp_path / "a.R")
    assert list(table.pystatmod.items()) == [
        ("source", "not offered"),
        ("stop", "not offered"),
        ("readr::read_csv", "not offered"),
        ("own", "the script's own"),
        ("na.omit", "na_omit"),
        ("MASS::glm.nb", "glm_nb"),
        ("log", "log, in a formula"),
        ("s", "s, in a formula"),
        ("print", "print_"),
        ("glm", "glm"),
        ("sqrt", "not offered outside formulas"),
        ("Gamma", "Gamma"),
        ("levels<-", "not offered"),
        ("sapply", "not offered"),
        ("mad", "not offered outside formulas"),
        ("gam::gam", "not offered"),
        ("poisson", "poisson"),
        ("rnorm", "rnorm"),
        ("set.seed", "set_seed"),
    ]
    assert table.loc["set.seed", ["file", "line"]].tolist() == ["helper.R", 2]
