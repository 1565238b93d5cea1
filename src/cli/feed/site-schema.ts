// What a site file may say.
import { z } from 'zod';
import { inputId } from '../../api/schemas/common.ts';
import { watchQuerySchema } from '../../api/schemas/frames.ts';
import { geodeticSchema } from '../../api/schemas/position.ts';
import { networkSchema } from '../../api/schemas/track-request.ts';

/** A release that changes the format raises this, and goes on reading every earlier version. */
export const SITE_VERSION = 1;
/** No radar's carrier is lower, so a lower one was written in MHz. */
export const LEAST_CARRIER_HERTZ = 1e5;

const network = networkSchema.shape;
const sensor = network.receivers.element.shape;
const link = network.detection.unwrap().shape.links.unwrap().element.shape;

export const addressSchema = z.url({
  protocol: /^https?$/,
  error: 'must be an address that begins with http:// or https://',
});
export const apiKeySchema = z.string().regex(/^[!-~]+$/, 'must be printable ASCII without spaces');

const place = {
  id: inputId.optional(),
  position: geodeticSchema.optional(),
  sigma: sensor.sigma,
  covariance: sensor.covariance,
  meta: sensor.meta,
};

/** Stated of one receiver, or at the top of the file for all. */
const linkSettings = z.strictObject({
  frequency: z.number().min(LEAST_CARRIER_HERTZ, 'must be in Hz, such as 204640000').optional(),
  cpi: z.number().min(0).max(60).optional(),
  maxRange: link.maxRange,
  minRangeRate: link.minRangeRate,
  maxRangeRate: link.maxRangeRate,
  biasSigma: link.biasSigma,
  timeSigma: link.timeSigma,
});

const receiver = z.strictObject({
  url: addressSchema.optional(),
  ...place,
  transmitter: z.strictObject(place).optional(),
  ...linkSettings.shape,
  probability: link.probability,
  clutterPerLink: link.clutterPerLink,
  rangeSigma: network.rangeSigma,
  rangeRateSigma: network.rangeRateSigma,
  clockOffset: z.number().optional(),
});

/** The fields of /track that pass through as they are. */
export const trackingSchema = networkSchema.omit({
  receivers: true,
  transmitters: true,
  rangeKind: true,
  references: true,
  state: true,
});

export const siteSchema = z.strictObject({
  version: z
    .literal(SITE_VERSION, `must be the number ${SITE_VERSION}; a higher one needs a later release`)
    .optional(),
  channel: watchQuerySchema.shape.channel.optional(),
  receivers: z.array(receiver).min(1),
  transmitters: z.array(z.strictObject({ ...place, id: inputId, position: geodeticSchema })).optional(),
  adsb: addressSchema.optional(),
  service: addressSchema.optional(),
  apiKey: apiKeySchema.optional(),
  rangeKind: z.literal('excess', 'must be "excess", which is what blah2 measures').optional(),
  ...linkSettings.shape,
  ...trackingSchema.shape,
});

export type Site = z.infer<typeof siteSchema>;
export type SiteReceiver = Site['receivers'][number];
export type StatedPlace = NonNullable<SiteReceiver['transmitter']>;
