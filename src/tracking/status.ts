export const TRACK_STATUSES = ['ok', 'coasting', 'ambiguous', 'weak_geometry'] as const;
export type TrackStatus = (typeof TRACK_STATUSES)[number];
