"""A Griffe extension that shows a default on the API page as its value, 0.999, and not as a constant's name."""

import inspect

import griffe

import causalrisk

VALUES = [getattr(causalrisk, name) for name in causalrisk.__all__]
PUBLIC = {f"{value.__module__}.{value.__name__}": value for value in VALUES}
"""Each public function and class, by the path at which it is defined."""


class DefaultValues(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **_: object) -> None:
        if func.path not in PUBLIC:
            return
        for name, parameter in inspect.signature(PUBLIC[func.path]).parameters.items():
            if isinstance(func.parameters[name].default, griffe.ExprName):
                usual = parameter.default == causalrisk.Settings()
                func.parameters[name].default = "Settings()" if usual else repr(parameter.default)
