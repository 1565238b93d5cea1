// A mock of blah2's HTTP API. One blah2 is one link: a receiver that listens to one transmitter.
import type { Geodetic } from '../../api/schemas/position.ts';
import { SPEED_OF_LIGHT_METRES_PER_SECOND } from '../../api/schemas/request.ts';
import type { Scan } from '../../api/schemas/track-request.ts';
import { type Answer, json, MockServer } from './mock-server.ts';

const SAMPLES_PER_SECOND = 2_000_000;
const BIN_METRES = SPEED_OF_LIGHT_METRES_PER_SECOND / SAMPLES_PER_SECOND;
/** The limits in blah2's shipped configuration. */
const SHIPPED = { delayMin: -10, delayMax: 400, dopplerMax: 200, nCentroid: 6 };
/** A scene has no signal strengths, so `snr` falls with the delay between these, in decibels of amplitude. */
const SNR = { nearest: 14, farthest: 5, halfwayKilometres: 20 };

export interface Blah2Link {
  readonly receiver: { readonly id: string; readonly position: Geodetic };
  readonly transmitter: { readonly id: string; readonly position: Geodetic };
  readonly frequencyHertz: number;
  readonly cpiSeconds: number;
  /** What to take from the scene's ranges to leave the excess path. */
  readonly baselineMetres: number;
  /** In the scene's terms: metres of its kind of range, and m/s. */
  readonly maxRange?: number;
  readonly minRangeRate?: number;
  readonly maxRangeRate?: number;
}

/** blah2's JSON writer cuts digits off rather than rounding. The inner rounding undoes binary error. */
const cut = (value: number) => Math.trunc(Math.round(value * 1e8) / 1e6) / 100 || 0;
/** Express labels a string so. */
const text = (body: string): Answer => ({ type: 'text/html; charset=utf-8', body });

export class MockBlah2 extends MockServer {
  /** The blah2-arm fork gives no geometry, and no `undefined` before its first frame. */
  isFork = false;
  readonly link: Blah2Link;
  private frame = '';
  private timestamp = '';

  constructor(link: Blah2Link, catchUp: () => void) {
    super(catchUp);
    this.link = link;
  }

  get url(): string {
    return this.origin;
  }

  /** `endSeconds` is the true time at which the scan's integration ended. */
  hear({ detections }: Scan, endSeconds: number): void {
    if (this.isStalled) return;
    const timestamp = Math.round(1000 * (endSeconds + this.clockOffsetSeconds));
    const heard = detections.map(({ range, rangeRate, doppler }) => {
      if (typeof range !== 'number' || (doppler ?? rangeRate) === undefined)
        throw new Error('A mock blah2 needs a `range`, and a `rangeRate` or `doppler`, in every detection.');
      const delay = (range - this.link.baselineMetres) / 1000;
      const snr = SNR.farthest + (SNR.nearest - SNR.farthest) / (1 + Math.abs(delay) / SNR.halfwayKilometres);
      return { delay, doppler: doppler ?? -this.toHertz(rangeRate ?? 0), snr };
    });
    const column = (name: keyof (typeof heard)[number]) => heard.map((one) => cut(one[name]));
    const prefix = this.frame === '' && !this.isFork ? 'undefined' : '';
    this.frame =
      prefix +
      JSON.stringify({ timestamp, delay: column('delay'), doppler: column('doppler'), snr: column('snr') });
    this.timestamp = String(timestamp);
  }

  protected answer(path: string): Answer | undefined {
    if (path === '/api/detection') return text(this.frame);
    if (path === '/api/timestamp') return text(this.timestamp);
    if (path === '/api/tracker') return text('');
    if (path === '/api/config')
      return json(this.isFork ? { truth: { adsb: { enabled: false } } } : this.config());
    return undefined;
  }

  protected forget(): void {
    this.frame = this.timestamp = '';
  }

  private toHertz(metresPerSecond: number): number {
    return (metresPerSecond * this.link.frequencyHertz) / SPEED_OF_LIGHT_METRES_PER_SECOND;
  }

  private config() {
    const { receiver, transmitter, maxRange, minRangeRate = 0, maxRangeRate, baselineMetres } = this.link;
    const place = ({ id, position: { lat, lon, alt } }: Blah2Link['receiver']) => ({
      latitude: lat,
      longitude: lon,
      altitude: alt,
      name: id,
    });
    const delayMax = maxRange ? Math.ceil((maxRange - baselineMetres) / BIN_METRES) : SHIPPED.delayMax;
    const dopplerMax = maxRangeRate ? Math.ceil(this.toHertz(maxRangeRate)) : SHIPPED.dopplerMax;
    return {
      capture: { fs: SAMPLES_PER_SECOND, fc: this.link.frequencyHertz },
      process: {
        data: { cpi: this.link.cpiSeconds, buffer: 2, overlap: 0 },
        ambiguity: { delayMin: SHIPPED.delayMin, delayMax, dopplerMin: -dopplerMax, dopplerMax },
        detection: {
          enable: true,
          minDelay: 0,
          minDoppler: cut(this.toHertz(minRangeRate)),
          nCentroid: SHIPPED.nCentroid,
        },
        tracker: { enable: false },
      },
      truth: { adsb: { enabled: false } },
      location: { rx: place(receiver), tx: place(transmitter) },
    };
  }
}
