import numpy as np
import shapely

from podzol.spatial.points import EQUAL_AREA, Points
from podzol.spatial.polygons import Polygons


def test_dense_places_that_share_searches_each_get_the_nearest_polygon_within_reach():
    random = np.random.default_rng(0)
    shapes = shapely.buffer(shapely.points(random.uniform(0, 40_000, (12, 2))), random.uniform(50, 900, 12))
    values, reach = np.arange(12.0) % 4, 6000
    x, y = random.uniform(0, 40_000, (2, 60_000))
    distances = shapely.distance(shapely.points(x, y)[:, None], shapes)
    x, y, distances = (one[distances.min(axis=1) > 0] for one in (x, y, distances))
    expected = np.where(distances.min(axis=1) <= reach, values[distances.argmin(axis=1)], np.nan)
    polygons = Polygons(lambda _: (shapes, values), (0, 0, 40_000, 40_000), EQUAL_AREA)
    np.testing.assert_array_equal(polygons.nearest_values(Points({EQUAL_AREA: (x, y)}), reach), expected)
    assert 0.05 < np.isnan(expected).mean() < 0.95
