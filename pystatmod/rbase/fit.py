"""The base class of fitted models, which declares the methods behind the generic functions."""

import functools
import inspect
from collections.abc import Callable
from types import MethodType
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import numpy as np

from pystatmod.rbase.conditions import StatModError
from pystatmod.rbase.methods import call_method, no_method
from pystatmod.rbase.values.rlist import RList

if TYPE_CHECKING:
    from matplotlib.figure import Figure

P = ParamSpec("P")
R = TypeVar("R")

# A component never hides these two methods.
_ALWAYS_METHODS = ("summary", "predict")
_LIST_METHODS = frozenset(dir(RList))


def _component(result: RList, name: str) -> Any:
    if name not in result:
        raise StatModError(f"object has no {name} component")
    return result[name]


def coef_default(object: RList, complete: bool = True) -> Any:
    """The component ``coefficients``. Unless ``complete``, aliased ones are left out."""
    coefficients = _component(object, "coefficients").copy()
    return coefficients if complete else coefficients[~np.isnan(coefficients)]


def fitted_default(object: RList) -> Any:
    """The component ``fitted.values``."""
    return _component(object, "fitted.values").copy()


def deviance_default(object: RList) -> Any:
    """The component ``deviance``."""
    return _component(object, "deviance")


def _placeholder(method: Callable[P, R]) -> Callable[P, R]:
    """Mark a method that is only declared. A fit lacks the attribute unless its class has one."""
    vars(method)["is_placeholder"] = True
    return method


class _YieldingMethod:
    """A method that gives way to a component of its name, as ``anova`` must after ``step``."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        @functools.wraps(function)
        def checked_call(fit: "Fit", /, *args: Any, **kwargs: Any) -> Any:
            return call_method(name.removeprefix("get_"), function, fit, *args, **kwargs)

        self.name, self.function, self.checked_call = name, function, checked_call

    def __get__(self, fit: "Fit | None", owner: type) -> Any:
        if fit is None:
            return self.function
        is_hidden = self.name not in _ALWAYS_METHODS and fit._keys_beginning(self.name)
        if is_hidden or hasattr(self.function, "is_placeholder"):
            return fit.__getattr__(self.name)
        return MethodType(self.checked_call, fit)


def _let_components_win(cls: type) -> None:
    for name, value in list(vars(cls).items()):
        if inspect.isfunction(value) and not name.startswith("_") and name not in _LIST_METHODS:
            setattr(cls, name, _YieldingMethod(name, value))


class Fit(RList):
    """A fitted model. Each generic function is also a method: ``fit.vcov()`` is ``vcov(fit)``.

    A subclass overrides the methods that it supports. Where a generic's name is usually that of a
    component, or begins one, the method has the prefix ``get_``: ``fit.residuals`` is R's
    ``fit$residuals``, and ``fit.get_residuals()`` is ``residuals(fit)``.

    A component hides a method of the same name. ``type(fit).vcov(fit)`` always finds the method.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        _let_components_win(cls)

    def _missing_attribute(self, name: str) -> Any:
        if hasattr(type(self), f"get_{name}") and hasattr(self, f"get_{name}"):
            return getattr(self, f"get_{name}")
        return super()._missing_attribute(name)

    def plot(self, *args: Any, **kwargs: Any) -> "Figure":
        """The same as ``plot(fit, ...)``."""
        # The one import that points down the layers: plots need every kind of fit.
        from pystatmod.generics.plot import plot_method

        figure: Figure = call_method("plot", plot_method(self), self, *args, **kwargs)
        return figure

    def get_coef(self, complete: bool = True) -> Any:
        return coef_default(self, complete)

    def get_fitted(self) -> Any:
        return fitted_default(self)

    def get_deviance(self) -> Any:
        return deviance_default(self)

    def summary(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("summary", self)

    def predict(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("predict", self)

    @_placeholder
    def anova(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("anova", self)

    @_placeholder
    def vcov(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("vcov", self)

    @_placeholder
    def logLik(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("logLik", self)

    @_placeholder
    def update(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("update", self)

    @_placeholder
    def simulate(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("simulate", self)

    @_placeholder
    def model_frame(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("model_frame", self)

    @_placeholder
    def model_matrix(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("model_matrix", self)

    @_placeholder
    def hatvalues(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("hatvalues", self)

    @_placeholder
    def cooks_distance(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("cooks_distance", self)

    @_placeholder
    def rstandard(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("rstandard", self)

    @_placeholder
    def rstudent(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("rstudent", self)

    @_placeholder
    def get_residuals(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("residuals", self)

    @_placeholder
    def get_weights(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("weights", self)

    @_placeholder
    def get_nobs(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("nobs", self)

    @_placeholder
    def get_df_residual(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("df_residual", self)

    @_placeholder
    def get_family(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("family", self)

    @_placeholder
    def get_formula(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("formula", self)

    @_placeholder
    def get_terms(self, *args: Any, **kwargs: Any) -> Any:
        raise no_method("terms", self)


_let_components_win(Fit)
