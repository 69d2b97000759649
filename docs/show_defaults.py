"""For the generated reference: shows a default's value, where the source names it in bayesrisk/_defaults.py."""

import griffe

from bayesrisk import _defaults


class ShowDefaults(griffe.Extension):
    def on_function_instance(self, *, func: griffe.Function, **others: object) -> None:
        for parameter in func.parameters:
            module, _, name = str(parameter.default).partition(".")
            if module == "_defaults":
                parameter.default = repr(getattr(_defaults, name))
