"""Write an outing as GeoJSON, in WGS 84 longitude and latitude as RFC 7946 asks."""

from __future__ import annotations

import json
import math
from pathlib import Path
from typing import Any

from kr_nav.files.coordinates import degree_at
from kr_nav.replay.outing.outing import Outing

GEOJSON = "outing.geojson"


def write_geojson(outing: Outing, file: Path) -> None:
    """The outing must have had a fix. Each feature's `kind` is `track`, `top` or `stem`."""
    earth, track, heights = outing.earth, outing.track, outing.ground.track
    assert earth.origin is not None
    frame, origin, degree = earth.frame, earth.origin, degree_at(earth.origin.latitude)

    def position(place: complex) -> list[float]:
        offset = frame.to_world(complex(place)) - earth.origin_position
        longitude = (origin.longitude + offset.real / degree.real + 180) % 360 - 180
        return [round(longitude, 8), round(origin.latitude + offset.imag / degree.imag, 8)]

    def feature(shape: str, coordinates: Any, **properties: Any) -> str:
        geometry = {"type": shape, "coordinates": coordinates}
        return json.dumps(
            {"type": "Feature", "properties": properties, "geometry": geometry}, allow_nan=False
        )

    features = [
        feature(
            "LineString",
            [position(place) for place in (track if len(track) > 1 else track.repeat(2))],
            kind="track",
            duration_s=round(float(outing.times[-1]), 1),
            position_doubt_m=round(earth.sigma, 2),
            north_doubt_deg=round(math.degrees(earth.north_doubt), 1),
        )
    ]
    if outing.has_heights:
        top = int(heights.argmax())
        rise = round(float(heights[top]), 2)
        altitude = round(rise + (outing.elevation or 0.0), 2)
        features.append(feature("Point", position(track[top]), kind="top", climb_m=rise, altitude_m=altitude))
    features += [
        feature("Point", position(center), kind="stem", diameter_m=round(2 * float(radius), 3))
        for center, radius in zip(outing.stems.center, outing.stems.a)
    ]
    listed = ",\n".join(features)
    file.write_text(f'{{"type": "FeatureCollection", "features": [\n{listed}\n]}}\n', encoding="utf-8")
