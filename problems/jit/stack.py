"""A little room for a kernel whose data threads share."""

from typing import Any

from numba import extending, types
from numba.core import cgutils

ROOM = 64


@extending.intrinsic  # type: ignore[untyped-decorator]
def stack_integers(_: Any) -> Any:
    """``ROOM`` integers to index, which last until the calling kernel returns. They are not set to 0."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_value_type(types.int64), size=ROOM)

    return types.CPointer(types.int64)(), emit
