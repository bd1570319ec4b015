"""scikit-fem's quadratic elements, evaluated over a whole mesh at once."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
import skfem
from scipy import sparse
from skfem.quadrature import get_quadrature

from ..mesh.types import EDGES, Array, Indices, Mesh

_ELEMENTS = {1: skfem.ElementLineP2(), 2: skfem.ElementTriP2(), 3: skfem.ElementTetP2()}


def quadrature(dimension: int, order: int) -> tuple[Array, Array]:
    """(q, dimension) points and (q,) weights on the reference simplex."""
    points, weights = get_quadrature(_ELEMENTS[dimension].refdom, order)
    return points.T, weights


def shapes(reference: Array) -> tuple[Array, Array]:
    """(q, nodes) values and (q, nodes, dimension) slopes of the shape functions at (q, dimension) points."""
    element = _ELEMENTS[reference.shape[1]]
    values, slopes = zip(*(element.lbasis(reference.T, node) for node in range(len(element.doflocs))), strict=True)
    return np.array(values).T, np.array(slopes).transpose(2, 0, 1)


@dataclass(frozen=True)
class Integration:
    """The shape functions at every cell's quadrature points, in the mesh's own node numbering."""

    mesh: Mesh
    reference: Array
    values: Array
    """(q, nodes)"""
    gradients: Array
    """(cells, q, nodes, dimension)"""
    volumes: Array
    """(cells, q)"""

    @classmethod
    def over(cls, mesh: Mesh, order: int) -> "Integration":
        """Maps the reference element to all cells in one product; a scikit-fem Basis gives the same, more slowly."""
        reference, weights = quadrature(mesh.dimension, order)
        values, slopes = shapes(reference)
        jacobians = mesh.points[mesh.cells].transpose(0, 2, 1)[:, None] @ slopes
        gradients = slopes @ np.linalg.inv(jacobians)
        return cls(mesh, reference, values, gradients, np.abs(np.linalg.det(jacobians)) * weights)

    def to_nodes(self, sampled: Array) -> Array:
        """(nodes, ...) from (cells, q, ...): a linear fit in each cell, averaged over the cells at each node."""
        flat = sampled.reshape(*self.volumes.shape, -1)
        return at_nodes(self.mesh, self.reference, flat)[1].reshape(-1, *sampled.shape[2:])


def mass_matrix(mesh: Mesh, values: Array, weights: Array, pattern: Array) -> sparse.csr_array:
    """For (q, nodes) shape functions and (cells, q) weights, with a (3, 3) pattern between each node's unknowns."""
    local = (weights @ (values[:, :, None] * values[:, None, :]).reshape(len(values), -1)).reshape(
        *mesh.cells.shape, -1
    )
    scalar = scatter(local, mesh.cells[:, :, None], mesh.cells[:, None, :], (len(mesh.points), len(mesh.points)))
    return sparse.csr_array(sparse.kron(scalar, sparse.csr_array(pattern), format="csr"))


def scatter(values: Array, rows: Indices, columns: Indices, shape: tuple[int, int]) -> sparse.csr_array:
    """Sums values into a sparse matrix; the three arrays broadcast against each other."""
    data, row, column = (
        a.ravel() for a in np.broadcast_arrays(values, rows.astype(np.int32), columns.astype(np.int32))
    )
    return sparse.csr_array((data, (row, column)), shape=shape)


def assemble(block: Callable[[int, int], Array], cells: Indices, nodes: int) -> sparse.csr_array:
    """A symmetric global matrix with three unknowns side by side for each node.

    `block(i, j)` gives the (cells, node, node) coupling of unknown i to unknown j. One at a time keeps memory low.
    """
    pairs, slot = np.unique((cells[:, :, None] * nodes + cells[:, None, :]).ravel(), return_inverse=True)
    rows, columns = np.divmod(pairs, nodes)
    mirrored = np.searchsorted(pairs, columns * nodes + rows)
    summed = np.empty((len(pairs), 3, 3))
    for i, j in combinations_with_replacement(range(3), 2):
        entries = np.bincount(slot, block(i, j).ravel())
        summed[:, i, j], summed[:, j, i] = entries, entries[mirrored]
    starts = np.searchsorted(rows, np.arange(nodes + 1)).astype(np.int32)
    return sparse.bsr_array((summed, columns.astype(np.int32), starts), shape=(3 * nodes, 3 * nodes)).tocsr()


def neighbours(mesh: Mesh) -> sparse.csr_array:
    """(nodes, nodes): not zero for the pairs of nodes that share a cell."""
    cells = mesh.cells.astype(np.int32)
    starts = np.arange(0, cells.size + 1, cells.shape[1], dtype=np.int32)
    incidence = sparse.csr_array((np.ones(cells.size, dtype=bool), cells.ravel(), starts))
    return sparse.csr_array(incidence.T.tocsr() @ incidence).sorted_indices()


def corner_pairs(mesh: Mesh) -> Indices:
    """(nodes, 2): the two corners that each node lies midway between, in a numbering of the corners alone."""
    count = mesh.dimension + 1
    corners = np.unique(mesh.cells[:, :count], return_inverse=True)[1].reshape(-1, count)
    pairs = np.empty((len(mesh.points), 2), dtype=np.intp)
    pairs[mesh.cells] = corners[:, [*((k, k) for k in range(count)), *EDGES[mesh.dimension]]]
    return pairs


def at_nodes(mesh: Mesh, reference: Array, sampled: Array) -> tuple[Array, Array]:
    """A linear fit to each cell's (cells, q, k) samples: (cells, node, k) values, and their (nodes, k) means."""
    places = _ELEMENTS[mesh.dimension].doflocs
    fit = np.column_stack([np.ones(len(places)), places]) @ np.linalg.pinv(
        np.column_stack([np.ones(len(reference)), reference])
    )
    own, nodes = fit @ sampled, mesh.cells.ravel()
    mean = sparse.csc_array((1 / np.bincount(nodes)[nodes], nodes, np.arange(nodes.size + 1)))
    return own, mean @ own.reshape(nodes.size, -1)
