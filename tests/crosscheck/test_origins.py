from pystatmod import pnorm
from pystatmod.crosscheck import compare_with_r
from pystatmod.crosscheck.origins import lines_from_gam, lines_of_tails


def test_what_comes_from_a_gam_is_followed_until_it_is_replaced():
    code = """m <- mgcv::gam(list(y ~ s(x), ~ 1),
                 data = d)
        size <- d$m  # gam
        for (i in 1:3) {
          out[i] <- 2 *
            coef(m)[i]
        }
        total = sum(out)
        m <- lm(y ~ x)
        slope <- coef(m)"""
    assert lines_from_gam(code) == [1, 2, 5, 6, 8]


def test_only_a_probability_that_nothing_is_taken_from_is_a_tail():
    code = """a <- 2 * pt(-abs(t), n - 1)
        b <- 2 * (1 - pnorm(z))
        c <- pnorm(u) - pnorm(l)
        d$p <- pchisq(x, 1, lower.tail = FALSE)
        e <- pt"""
    assert lines_of_tails(code) == [1, 4]


def test_a_tail_lost_to_subtraction_is_found_beside_larger_ones(live_r):
    code = "z <- c(1, 12); pnorm(z, lower.tail = FALSE)"
    assert compare_with_r(pnorm([1, 12], lower_tail=False), code).ok
    assert not compare_with_r(1 - pnorm([1, 12]), code).ok
