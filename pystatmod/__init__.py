"""R's statmod, dglm, glm and gam(family=gammals), function for function."""

import importlib as _importlib
import pathlib as _pathlib

__version__ = "0.1.0"
__all__: list[str] = []

_root = _pathlib.Path(__file__).parent
for _path in sorted(_root.glob("*/**/*.py")):
    if "crosscheck" not in _path.parts and "\n__all__ = " in _path.read_text(encoding="utf-8"):
        _parts = _path.relative_to(_root.parent).with_suffix("").parts
        _module = _importlib.import_module(".".join(_parts).removesuffix(".__init__"))
        globals().update({_name: getattr(_module, _name) for _name in _module.__all__})
        __all__.extend(_module.__all__)
