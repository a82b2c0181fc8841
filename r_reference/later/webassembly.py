"""The cases on which R under WebAssembly differs from the same version on an ordinary machine."""

from pystatmod.crosscheck.report import Tolerance

# Its plain BLAS rounds otherwise than OpenBLAS, which shows in ill-conditioned fits.
LOOSER = {
    "large_fits/raw_polynomial_70000": Tolerance(1e-4),
    "many_levels/no_claims_summed": Tolerance(1e-6),
    "many_levels/slopes_on_years": Tolerance(1e-6),
}

_SORTING = "it has no ICU, so it sorts text as C does"
_LONG_DOUBLE = "its long double is not that of x86"

NOT_COMPARABLE = {
    f"{area}/{name}": reason
    for reason, area, names in [
        (_SORTING, "factors", "case punctuation accents scripts latin_characters"),
        (
            _SORTING,
            "formulas",
            "design_text design_logical_no_intercept design_logical_cells design_ifelse_text "
            "design_ns_line predict_levels predict_poly",
        ),
        (
            _SORTING,
            "saved_fits",
            "lm_factors lm_given_contrasts lm_no_frame counts_offset_argument "
            "counts_factor_response",
        ),
        (_LONG_DOUBLE, "printing", "extremes"),
        ("the digest is of the last bits of its exp and log", "rng", "digest_rbeta_steep"),
        ("printed numbers lie exactly between two roundings", "lm_examples", "lm"),
        ("a response that R rebuilds rounds out of range", "saved_fits", "counts_cbind_no_y"),
        ("it warns of time zones that it lacks", "readers", "read_back_fixed_zones"),
    ]
    for name in names.split()
}
