// SVG path data about the origin, in pixels, pointing up. The map, the legend and the table share them.

export const PLANE =
  'M0-9Q1.4-8.4 1.4-5.5V-3L8.5 1.6V3.4L1.4 1.4L1 5.6L3.4 7.4V8.8L0 7.9L-3.4 8.8V7.4L-1 5.6L-1.4 1.4L-8.5 3.4V1.6L-1.4-3V-5.5Q-1.4-8.4 0-9z';
/** For a Cartesian network, whose targets may be anything. */
export const DART = 'M0-7.5L5.5 6L0 3L-5.5 6z';

export const REFERENCE_RADIUS_PIXELS = 11.5;
