"""Stacking spans so that none overlap."""

from bisect import bisect_left, bisect_right


class Skyline:
    """The height reached over each position. Covering a span flattens it, so the cost does not grow with its length."""

    def __init__(self) -> None:
        self._starts = [0]
        self._heights = [0]
        self.top = 0

    def height(self, start: int, stop: int) -> int:
        return max(self._heights[bisect_right(self._starts, start) - 1 : bisect_left(self._starts, stop)])

    def cover(self, start: int, stop: int, height: int) -> None:
        left, right = bisect_left(self._starts, start), bisect_right(self._starts, stop)
        self._heights[left:right] = [height, self._heights[right - 1]]
        self._starts[left:right] = [start, stop]
        self.top = max(self.top, height)

    def stack(self, start: int, stop: int, thickness: int = 1) -> int:
        """Lay a span on top of what is there, and return the new height."""
        height = self.height(start, stop) + thickness
        self.cover(start, stop, height)
        return height
