"""From raw echoes to a single-look complex image. docs/reference/focusing.md describes the method."""

from __future__ import annotations

from importlib.util import find_spec
from typing import Callable

from ..errors import CeosError
from ..model.host import Host, Progress
from ..model.scene import Scene
from .focus_options import FocusOptions


def load_focuser(product: str) -> Callable[[Scene, Host, str, FocusOptions, Progress], None]:
    """`focuser.focus_scene`, or an error that names the package which it lacks."""
    if not find_spec("scipy"):
        raise CeosError(f"{product}: focusing needs the package scipy: pip install scipy")
    from .focuser import focus_scene

    return focus_scene
