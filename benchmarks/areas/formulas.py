"""Model frames and matrices, what a formula may call, and reading a table."""

from benchmarks.jobs import job

EXPORTS = [
    job(
        "model.matrix(~a * g + poly(b, 3), d)[, 9]",
        'model_matrix("~a * g + poly(b, 3)", d).iloc[:, 8]',
    ),
    job("model.frame(y ~ a + g, d)$a"),
    *map(job, ["poly(u, 3)", "ns(u, 5)", "bs(u, 5)", "scale(M)", "quantile(u)"]),
    job("unclass(cut(u, 10))", "cut(u, 10).codes + 1"),
    job("unclass(factor(text))", "pd.Categorical(factor(text)).codes + 1"),
    job("unclass(interaction(d$g, d$s))", "pd.Categorical(interaction(d.g, d.s)).codes + 1"),
    job("read.csv(csv)$a"),
]
