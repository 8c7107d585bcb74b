"""The Merkle tree of RFC 9162, section 2.1, over a stream of leaves.

A tree splits at the largest power of two below its size. A proof is the roots of a few subtrees,
and which ones depends on the sizes alone. So one function lists their spans, the prover hashes the
leaves in each, and the checker folds the roots back together along the same spans.
"""

from collections.abc import Iterable, Sequence
from hashlib import sha256
from itertools import islice
from typing import Self

_LEAF, _NODE = b"\0", b"\1"


def leaf_hash(leaf: bytes) -> bytes:
    return sha256(_LEAF + leaf).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(_NODE + left + right).digest()


class Tree:
    """Keeps only the roots of its complete subtrees: one for each 1 bit of its size."""

    def __init__(self, leaves: Iterable[bytes] = ()) -> None:
        self.size = 0
        self._peaks: list[bytes] = []
        for leaf in leaves:
            self.add(leaf)

    @classmethod
    def resumed(cls, size: int, peaks: Iterable[bytes]) -> Self:
        """A tree from the roots of its `complete_parts`."""
        tree = cls()
        tree.size, tree._peaks = size, list(peaks)
        return tree

    def completed_by(self, leaf: bytes) -> list[tuple[int, bytes]]:
        """Add a leaf, and give the size and root of each subtree that ends with it."""
        completed = [(1, leaf_hash(leaf))]
        for peak in reversed(self._peaks):
            size, root = completed[-1]
            if not self.size & size:
                break
            completed.append((2 * size, node_hash(peak, root)))
        self.add(leaf)
        return completed

    def add(self, leaf: bytes) -> None:
        node, carries = leaf_hash(leaf), self.size
        while carries & 1:
            node = node_hash(self._peaks.pop(), node)
            carries >>= 1
        self._peaks.append(node)
        self.size += 1

    def root(self) -> bytes:
        if not self._peaks:
            return sha256().digest()
        root = self._peaks[-1]
        for peak in reversed(self._peaks[:-1]):
            root = node_hash(peak, root)
        return root


def inclusion_spans(index: int, size: int) -> list[range]:
    """The spans whose roots prove that leaf `index`, from 0, is in the tree of `size`."""
    return _siblings(range(index, index + 1), size)


def consistency_spans(old_size: int, size: int) -> list[range]:
    """The spans whose roots prove that the tree of `size` extends the tree of `old_size`."""
    if old_size in (0, size):
        return []
    last = _last_peak(old_size)
    # A peak that is the whole old tree is left out: the checker has that root already.
    return [last] * bool(last.start) + _siblings(last, size)


def complete_parts(span: range) -> list[range]:
    """The complete subtrees that make up a subtree, largest first."""
    parts = []
    while span:
        size = 1 << len(span).bit_length() - 1
        parts.append(span[:size])
        span = span[size:]
    return parts


def roots(leaves: Iterable[bytes], spans: Sequence[range]) -> list[bytes]:
    """The roots of spans that do not overlap, in one pass over the leaves."""
    remaining, position, found = iter(leaves), 0, {}
    for span in sorted(spans, key=lambda each: each.start):
        found[span] = Tree(islice(remaining, span.start - position, span.stop - position)).root()
        position = span.stop
    return [found[span] for span in spans]


def is_included(leaf: bytes, index: int, size: int, root: bytes, path: Sequence[bytes]) -> bool:
    if not 0 <= index < size:
        return False
    span = range(index, index + 1)
    reached = _climb(leaf_hash(leaf), span, size, path)
    return reached is not None and reached[1] == root


def is_consistent(
    old_size: int, old_root: bytes, size: int, root: bytes, path: Sequence[bytes]
) -> bool:
    if not 0 <= old_size <= size:
        return False
    if old_size in (0, size):
        expected = root if old_size else Tree().root()
        return not path and old_root == expected and (size > 0 or root == expected)
    last = _last_peak(old_size)
    nodes = list(path) if last.start else [old_root, *path]
    return bool(nodes) and _climb(nodes[0], last, size, nodes[1:]) == (old_root, root)


def _last_peak(size: int) -> range:
    """The smallest complete subtree of a tree, which is its rightmost."""
    return range(size - (size & -size), size)


def _siblings(subtree: range, size: int) -> list[range]:
    """The spans beside the path from a subtree up to the root, nearest first."""
    span, siblings = range(size), []
    while span != subtree:
        half = 1 << (len(span) - 1).bit_length() - 1
        left, right = span[:half], span[half:]
        span, sibling = (left, right) if subtree.start in left else (right, left)
        siblings.append(sibling)
    return siblings[::-1]


def _climb(
    node: bytes, span: range, size: int, path: Sequence[bytes]
) -> tuple[bytes, bytes] | None:
    """The roots of the leaves up to the end of `span`, and of all. None if the path cannot fit."""
    siblings = _siblings(span, size)
    if len(siblings) != len(path):
        return None
    prefix = whole = node
    for sibling, root in zip(siblings, path, strict=True):
        if sibling.start < span.start:
            prefix, whole = node_hash(root, prefix), node_hash(root, whole)
        else:
            whole = node_hash(whole, root)
    return prefix, whole
