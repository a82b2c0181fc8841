import contextlib
import io

import pytest

import pystatmod as ps

TABLE = {"y": [1.0, 2.2, 2.9, 4.1, 5.0, 6.2], "größe": range(6), "λ": list("αβαββα")}


def printed(encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    with contextlib.redirect_stdout(stream):
        fit = ps.glm("y ~ größe + λ", data=TABLE)
        print(ps.summary(fit), fit, ps.anova(fit, test="F"), fit.call, sep="\n")
        ps.print_(ps.coef(fit))
        ps.printCoefmat(ps.coef(ps.summary(fit)))
        ps.step(fit)
        ps.compareGrowthCurves(TABLE["λ"], [[y] for y in TABLE["y"]], rng=ps.RRandom(1))
    stream.seek(0)
    return stream.read()


@pytest.mark.parametrize(
    ("encoding", "stars", "name"),
    [
        ("ascii", "'***'", "gr<U+00F6><U+00DF>e"),
        ("cp437", "'***'", "größe"),
        ("utf-8", "‘***’", "größe"),
    ],
)
def test_printouts_suit_the_console(encoding, stars, name):
    text = printed(encoding)
    assert f"Signif. codes:  0 {stars} 0.001" in text
    table = text.partition("Coefficients:\n")[2].splitlines()[:4]
    assert table[2].startswith(name)
    assert len(set(map(len, table))) == 1
