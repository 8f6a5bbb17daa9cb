"""What the lower layers of the package need to know of a field."""

from . import _native


class BareField:
    """A field without the jobs that `Field` adds to it."""

    __slots__ = ("_native",)

    _native: _native.Field

    @property
    def degree(self) -> int:
        """The degree n."""
        return self._native.degree()

    @property
    def modulus(self) -> int:
        """The modulus, as a pattern of n + 1 bits."""
        return int(self._native.modulus(), 16)

    @property
    def order(self) -> int:
        """The number of elements, 2^n."""
        return 1 << self.degree
