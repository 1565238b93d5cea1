// Geodesy by PROJ's JavaScript port, sharing nothing with the product.
import proj4 from 'proj4';

const geocentric = proj4('EPSG:4326', '+proj=geocent +datum=WGS84 +units=m');

export const ecefOf = ({ lat, lon, alt }) => geocentric.forward([lon, lat, alt]);

function geodeticOf(ecef) {
  const [lon, lat, alt] = geocentric.inverse([...ecef]);
  return { lat, lon, alt };
}

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) =>
  [0, 1, 2].map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
const unit = (a) => a.map((value) => value / Math.sqrt(dot(a, a)));

/** Up is where a greater height leads, and east is at right angles to it and to the earth's axis. */
export function axesAt(place) {
  const up = unit(minus(ecefOf({ ...place, alt: place.alt + 1e6 }), ecefOf(place)));
  const east = unit(cross([0, 0, 1], up));
  return [east, cross(up, east), up];
}

export const eastNorthUp = (origin, point) =>
  axesAt(origin).map((axis) => dot(axis, minus(ecefOf(point), ecefOf(origin))));

/** The inverse of `eastNorthUp`. */
export function placeAt(origin, offsetMetres) {
  const axes = axesAt(origin);
  const shift = (axis) => offsetMetres.reduce((sum, metres, along) => sum + metres * axes[along][axis], 0);
  return geodeticOf(ecefOf(origin).map((value, axis) => value + shift(axis)));
}

/** The place these metres east and north of `origin`, along its tangent plane, at the height `alt`. */
export function placeNear(origin, eastMetres, northMetres, alt) {
  const [east, north] = axesAt(origin);
  const ecef = ecefOf(origin).map(
    (value, axis) => value + eastMetres * east[axis] + northMetres * north[axis],
  );
  return { ...geodeticOf(ecef), alt };
}
