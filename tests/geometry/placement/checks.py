"""Shapes to place cells on, and checks of a placement that share no code with it."""

import numpy as np
import shapely
import trimesh
from scipy.spatial import KDTree

from vr4pv.geometry.cells import rectangle
from vr4pv.geometry.index import MeshIndex

SIDE = 0.125
SQUARE = rectangle(SIDE, SIDE)
DOWN = (0, 0, -1)


def indexed(*pieces):
    return MeshIndex(np.concatenate(pieces))


def terrain(height, x, y, count=30):
    """Triangles of z = height(x, y) between two pairs of limits."""
    x, y = np.meshgrid(np.linspace(*x, count + 1), np.linspace(*y, count + 1))
    points = np.stack([x, y, height(x, y) + 0 * x], axis=-1)
    a, b, c, d = points[:-1, :-1], points[:-1, 1:], points[1:, 1:], points[1:, :-1]
    return np.stack([a, b, c, a, c, d], axis=2).reshape(-1, 3, 3)


def plate(x, y, z=0.0):
    return terrain(lambda *_: z, x, y, 1)


def flat(polygon):
    """Triangles of a shapely polygon at z = 0."""
    pieces = shapely.constrained_delaunay_triangles(polygon).geoms
    return np.array([[(x, y, 0.0) for x, y in piece.exterior.coords[:3]] for piece in pieces])


def block(x, y, z):
    return trimesh.creation.box(bounds=np.transpose([x, y, z])).triangles.copy()


def spoiled(triangles, seed=0):
    """The same surface, shuffled, with mixed winding, doubled faces and faces of no area."""
    random = np.random.default_rng(seed)
    more = triangles[random.random(len(triangles)) < 0.3]
    triangles = np.concatenate([triangles, more, more[:, [0, 1, 1]]])
    turned = random.random(len(triangles)) < 0.5
    triangles[turned] = triangles[turned, ::-1]
    return random.permutation(triangles)


def plans(cells):
    """The cells as shapely polygons, seen from above."""
    return shapely.polygons(cells.corners()[..., :2])


def least_distance(cells):
    """The least distance between the edges of any two cells, by a ternary search along each."""
    corners = cells.corners() - cells.center[0]
    reach = 2.5 * np.linalg.norm(cells.outlines[0], axis=1).max()
    i, j = KDTree(cells.center).query_pairs(reach, output_type="ndarray").T
    edges = np.roll(corners, -1, axis=1) - corners
    a, b = np.broadcast_arrays(corners[i, :, None], corners[j, None])
    along_a, along_b = edges[i, :, None], edges[j, None]

    def distance(share):
        offset = a + share[..., None] * along_a - b
        foot = np.clip((offset * along_b).sum(-1) / (along_b**2).sum(-1), 0, 1)
        return np.linalg.norm(offset - foot[..., None] * along_b, axis=-1)

    low, high = np.zeros(a.shape[:-1]), np.ones(a.shape[:-1])
    for _ in range(24):
        one, other = (2 * low + high) / 3, (low + 2 * high) / 3
        nearer = distance(one) < distance(other)
        low, high = np.where(nearer, low, one), np.where(nearer, other, high)
    return distance(low).min(initial=np.inf)


def assert_resting(cells, triangles, depth, every=1):
    """By polygon clipping: each cell is wholly carried, cuts nothing, and lies 0.3 mm clear."""
    outline = shapely.Polygon(cells.outlines[0]).buffer(-1e-5, join_style="mitre")
    reach = np.abs(cells.outlines[0]).max()
    low, high = triangles.min(axis=1), triangles.max(axis=1)
    for center, right, up, normal in list(
        zip(cells.center, cells.right, cells.up, cells.normal, strict=True)
    )[::every]:
        near = ((low < center + 2 * reach) & (high > center - 2 * reach)).all(axis=1)
        local = (triangles[near] - center) @ np.array([right, up, normal]).T
        z = local[..., 2]
        local = local[(z.max(axis=1) > -depth) & (z.min(axis=1) < depth)]
        assert not shapely.intersects(_section(local, -0.00029), outline).any()
        touching = shapely.intersects(_section(local, -0.00031), outline).any()
        assert touching or np.isclose(_heights_at_center(local), -0.0003, atol=1e-5).any()
        below = shapely.polygons(local[local[..., 2].min(axis=1) < 0, :, :2])
        carried = shapely.union_all(below[shapely.area(below) > 1e-14], grid_size=1e-9)
        assert outline.difference(carried).area < 1e-3 * outline.area


def _heights_at_center(local):
    """Of the triangles that lie over or under the origin."""
    flat = shapely.polygons(local[..., :2])
    over = local[shapely.dwithin(flat, shapely.Point(0, 0), 1e-9) & (shapely.area(flat) > 1e-14)]
    normals = np.cross(over[:, 1] - over[:, 0], over[:, 2] - over[:, 0])
    return (normals * over[:, 0]).sum(axis=1) / normals[:, 2]


def _section(local, height):
    """The lines along which triangles cross a height."""
    above = local[..., 2] > height
    tail = local[above.any(axis=1) & ~above.all(axis=1)]
    head = np.roll(tail, -1, axis=1)
    crossing = (tail[..., 2] > height) != (head[..., 2] > height)
    tail, head = tail[crossing], head[crossing]
    points = tail + (head - tail) * (height - tail[:, 2:]) / (head - tail)[:, 2:]
    return shapely.linestrings(points[:, :2].reshape(-1, 2, 2))
