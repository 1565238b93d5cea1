// A mock of the aircraft.json that readsb writes and tar1090 serves.
import { METRES_PER_FOOT, toPlaces, toSpeedAndCourse } from '../../api/formats/readsb.ts';
import type { Geodetic } from '../../api/schemas/position.ts';
import type { Reference } from '../../api/schemas/track-request.ts';
import { type Answer, json, MockServer } from './mock-server.ts';

const PATH = '/data/aircraft.json';
/** ADS-B's steps of height, in feet, and of climb, in feet a minute. */
const HEIGHT_STEP = 25;
const CLIMB_STEP = 64;
/** Pressure altitude is not height: this is the gap on the mock's day. */
const PRESSURE_ALTITUDE_LOW_FEET = 175;
const FORGET_SECONDS = 60;
/** Of this many aircraft, one sends no callsign and another no geometric height. */
const ODD_ONE_IN = 7;
const FIRST_ADDRESS = 0x4c0000;
const AIRLINES = ['ECH', 'FIX', 'SIM', 'MOK'];
/** Every decoder has such entries, which a reader must pass over. */
const WITHOUT_POSITION = { hex: '4bffff', type: 'mode_s', alt_baro: 36_000, messages: 12, seen: 1.2 };

interface Heard {
  readonly reference: Reference<Geodetic>;
  readonly seconds: number;
}

const toStep = (value: number, step: number) => step * Math.round(value / step) || 0;

export class MockReadsb extends MockServer {
  /** Callsigns by a reference's id, in place of the invented ones. */
  readonly callsigns = new Map<string, string>();
  private readonly nowSeconds: () => number;
  private readonly numbers = new Map<string, number>();
  private readonly heard = new Map<string, Heard>();
  private messages = 0;
  private file?: Answer;

  constructor(nowSeconds: () => number, catchUp: () => void) {
    super(catchUp);
    this.nowSeconds = nowSeconds;
  }

  get url(): string {
    return this.origin + PATH;
  }

  /** `seconds` is the true time of its position. */
  hear(reference: Reference<Geodetic>, seconds: number): void {
    this.heard.set(String(reference.id), { reference, seconds });
    this.messages++;
  }

  /** The address, and the callsign if it sends one, of the aircraft that has this id in the scene. */
  identify(id: string): { hex: string; flight?: string } {
    const number = this.numberOf(id);
    const invented = `${AIRLINES[number % AIRLINES.length]}${100 + ((37 * number) % 900)}`;
    const flight = this.callsigns.get(id) ?? (number % ODD_ONE_IN === 0 ? undefined : invented);
    return { hex: (FIRST_ADDRESS + number).toString(16), flight };
  }

  override stall(): void {
    this.get(PATH);
    super.stall();
  }

  protected answer(path: string): Answer | undefined {
    if (path !== PATH) return undefined;
    if (!this.isStalled) this.file = json(this.write());
    return this.file;
  }

  protected forget(): void {
    this.heard.clear();
    this.messages = 0;
  }

  private numberOf(id: string): number {
    const number = this.numbers.get(id) ?? this.numbers.size + 1;
    this.numbers.set(id, number);
    return number;
  }

  private write() {
    const now = this.nowSeconds();
    for (const [id, { seconds }] of this.heard) if (now - seconds > FORGET_SECONDS) this.heard.delete(id);
    const aircraft = [...this.heard].map(([id, heard]) => this.describe(id, heard, now));
    return {
      now: toPlaces(now + this.clockOffsetSeconds, 3),
      messages: this.messages,
      aircraft: [...aircraft, WITHOUT_POSITION],
    };
  }

  /** JSON leaves out the fields that are undefined, as readsb does those it does not know. */
  private describe(id: string, { reference: { position, velocity }, seconds }: Heard, now: number) {
    const { hex, flight } = this.identify(id);
    const isGeometric = this.numberOf(id) % ODD_ONE_IN !== ODD_ONE_IN - 1;
    const feet = toStep(position.alt / METRES_PER_FOOT, HEIGHT_STEP);
    const [east, north, up = 0] = velocity ?? [];
    return {
      hex,
      type: 'adsb_icao',
      flight: flight?.padEnd(8),
      alt_baro: feet - PRESSURE_ALTITUDE_LOW_FEET,
      alt_geom: isGeometric ? feet : undefined,
      ...(velocity && {
        ...toSpeedAndCourse(east, north),
        [isGeometric ? 'geom_rate' : 'baro_rate']: toStep((60 * up) / METRES_PER_FOOT, CLIMB_STEP),
      }),
      lat: toPlaces(position.lat, 6),
      lon: toPlaces(position.lon, 6),
      seen_pos: toPlaces(now - seconds, 3),
      seen: toPlaces(now - seconds, 1),
    };
  }
}
