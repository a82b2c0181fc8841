import pytest

from pystatmod import anova, data, glm

TABLE = anova(glm("dist ~ speed", data=data("cars")), test="Chisq")


def test_a_column_is_an_attribute_with_underscores():
    assert TABLE.Resid_Df.equals(TABLE["Resid. Df"])
    assert TABLE[1:].Pr_Chi.equals(TABLE["Pr(>Chi)"][1:])
    assert "Resid_Dev" in dir(TABLE)


def test_an_unknown_name_is_still_an_error():
    with pytest.raises(AttributeError, match="Resid_D"):
        _ = TABLE.Resid_D
