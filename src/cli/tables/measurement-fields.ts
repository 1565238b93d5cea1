// The fields of the table of ranges.
import { field, type Fields, sought } from './headings.ts';

const NAMED_BY = 'name number no nr index idx label mac address addr serial';
const RANGED = 'tag anchor sensor receiver rx target slant bistatic direct rtt twr total path';

export const MEASUREMENT_FIELDS = {
  target: field('text', 'target_id tag tag_id epoch frame', 'object object_id track track_id', NAMED_BY),
  receiver: field(
    'text',
    'receiver_id rx rx_id sensor sensor_id anchor anchor_id station',
    'id station_id beacon beacon_id ap ap_id bssid responder responder_id radar radar_id',
    NAMED_BY,
  ),
  transmitter: field('text', 'transmitter_id tx tx_id', '', NAMED_BY),
  range: field('length', 'distance dist', '', RANGED),
  toa: field('time', 'time_of_arrival tof time_of_flight delay', 'travel_time flight_time'),
  sigma: {
    ...field('length', 'range_sigma sigma_range std stddev range_std'),
    takesTime: true,
    flagName: 'range_sigma',
  },
  toaSigma: {
    ...field('time', 'sigma_toa toa_std', 'tof_sigma sigma_tof delay_sigma sigma_delay'),
    flagName: 'toa_sigma',
  },
  kind: field('text', 'range_kind'),
  reference: {
    ...field('text', 'ref master', '', `${NAMED_BY} id sensor receiver rx anchor station`),
    isAuxiliary: true,
  },
  time: {
    ...field(
      'time',
      'timestamp stamp datetime t ts utc',
      'epoch_time unixtime',
      'utc gps unix posix local iso elapsed system sys host ros log sample scan',
    ),
    isAuxiliary: true,
  },
};

const RATED = 'bistatic radial path';

/** For tracking, where an epoch is a step in time and no target. */
export const DETECTION_FIELDS = {
  ...MEASUREMENT_FIELDS,
  target: sought('text', 'target_id tag tag_id', 'object object_id track track_id', NAMED_BY),
  epoch: { ...field('text', 'frame scan step cpi', '', `${NAMED_BY} id count`), isAuxiliary: true },
  rangeRate: {
    ...sought('speed', '', 'rate rdot range_dot radial_velocity radial_speed bistatic_velocity', RATED),
    flagName: 'range_rate',
  },
  doppler: sought('frequency', 'doppler_shift doppler_frequency', 'doppler_freq fd', RATED),
  rangeRateSigma: {
    ...sought('speed', 'sigma_range_rate range_rate_std rate_sigma', 'sigma_rate rdot_sigma', RATED),
    flagName: 'range_rate_sigma',
  },
  dopplerSigma: {
    ...sought('frequency', 'sigma_doppler doppler_std', 'fd_sigma'),
    flagName: 'doppler_sigma',
  },
};

/** What a detection may have beside its range. */
export const RATE_FIELDS: readonly string[] = ['rangeRate', 'doppler', 'rangeRateSigma', 'dopplerSigma'];

/** Either of the two sets. */
export type RangeFields = Fields<string>;

export const isRange = (name: string | undefined) => name === 'range' || name === 'toa';
export const isRangeNoise = (name: string) => name === 'sigma' || name === 'toaSigma';
