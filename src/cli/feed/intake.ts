// From what the receivers and the decoder answered to networks, scans and references. It reads no clock and no
// socket, so a recording gives what the live run gave.
import { quote } from '../../api/errors.ts';
import type { AnyDelivery, AnyNetwork } from '../../api/schemas/track-request.ts';
import type { Tell } from '../exit.ts';
import { readSnapshot, ReferenceReader } from './adsb.ts';
import type { Arrival } from './arrival.ts';
import { type RadarConfig, readConfig, readFrames } from './blah2.ts';
import { SourceClock } from './clock.ts';
import { BLAH2_DEFAULTS, buildNetwork, type Layout, layOut, type RadarLink } from './network.ts';
import { describeLack, describeLink, toScan } from './radar.ts';
import type { Site } from './site-schema.ts';
import { Source } from './source.ts';

/** References wait in the tracker for a later scan, so none is sent after this long without one. */
const LONGEST_SILENCE_SECONDS = 30;
/** `maxDelay` is raised once this many scans have been too late, each within this long of the last. */
const [LATE_SCANS, LATE_SPELL_SECONDS] = [3, 10];

export interface Outlet {
  /** The network for all later deliveries. */
  open(network: AnyNetwork, links: readonly RadarLink[]): void;
  deliver(delivery: AnyDelivery): void;
}

export class Intake {
  readonly radars: readonly Source[];
  private readonly decoder: Source;
  private readonly references = new ReferenceReader();
  private readonly configs = new Map<number, RadarConfig>();
  private layout: Layout = { links: new Map(), lacks: new Map(), notes: [] };
  private networkJson = '';
  private maxDelay: number = BLAH2_DEFAULTS.maxDelay;
  private newestScanTime = -Infinity;
  private late = { count: 0, time: -Infinity };

  constructor(
    private readonly site: Site,
    private readonly outlet: Outlet,
    private readonly tell: Tell,
  ) {
    const clocks: SourceClock[] = [];
    this.radars = site.receivers.map(
      (_, index) =>
        new Source(this.nameOf(index), new SourceClock(clocks, site.receivers[index].clockOffset), tell),
    );
    this.decoder = new Source('ADS-B', new SourceClock(clocks), tell);
  }

  take(arrival: Arrival): void {
    const { at, body, error } = arrival;
    if (arrival.from === 'config') return this.takeConfig(arrival.receiver, body);
    const source = arrival.from === 'adsb' ? this.decoder : this.radars[arrival.receiver];
    if (body === undefined) source.fail('away', at, `cannot be read (${error}). Trying again.`);
    else if (arrival.from === 'adsb') this.takeAircraft(body, at);
    else this.takeFrames(arrival.receiver, body, at);
  }

  /** A configuration that cannot be had leaves the last one, or the site file alone. */
  private takeConfig(index: number, body: string | undefined): void {
    const known = this.configs.get(index);
    const config = (body === undefined ? undefined : readConfig(body)) ?? known;
    if (!config || JSON.stringify(config) === JSON.stringify(known)) return;
    this.configure(index, config);
  }

  private configure(index: number, config: RadarConfig): void {
    const before = this.layout;
    if (!before.links.has(index)) this.configs.delete(index);
    this.configs.set(index, config);
    const { links, lacks, notes } = (this.layout = layOut(this.site, this.configs));
    for (const [own, link] of links) {
      const [source, was] = [this.radars[own], before.links.get(own)];
      source.name = this.nameOf(own, link);
      if (JSON.stringify(link) !== JSON.stringify(was)) source.say(describeLink(link, was !== undefined));
    }
    const lack = lacks.get(index);
    if (lack && lack.join() !== before.lacks.get(index)?.join()) this.radars[index].say(describeLack(lack));
    for (const note of notes) if (!before.notes.includes(note)) this.tell(note);
    this.reopen();
  }

  private reopen(): void {
    const links = [...this.layout.links].sort(([a], [b]) => a - b).map(([, link]) => link);
    if (links.length === 0) return;
    const network = buildNetwork(this.site, links, this.maxDelay);
    const json = JSON.stringify(network);
    if (json !== this.networkJson) this.outlet.open(network, links);
    this.networkJson = json;
  }

  private takeFrames(index: number, body: string, at: number): void {
    const source = this.radars[index];
    if (!this.configs.has(index)) this.configure(index, {});
    if (!body.trim()) return source.enter('empty', 'answers, but has made no frame yet.');
    const frame = readFrames(body).frames.at(-1);
    if (!frame)
      return source.fail(
        'garbled',
        at,
        `answers ${quote(body)}, which is not a frame. blah2's API is on port 3000.`,
      );
    const link = this.layout.links.get(index);
    if (!source.admit(frame.timestamp / 1000, at) || !link) return;
    source.enter('sending', 'sending.');
    const scan = toScan(frame, link, this.site.receivers[index], source.clock.correctionSeconds);
    this.allowFor(scan.time, source);
    this.outlet.deliver({ scans: [scan] });
  }

  /** Reports wait for `maxDelay`, so it is only as long as the slowest receiver needs. */
  private allowFor(time: number, source: Source): void {
    const lateSeconds = this.newestScanTime - time;
    this.newestScanTime = Math.max(this.newestScanTime, time);
    if (lateSeconds <= this.maxDelay || lateSeconds > LATE_SPELL_SECONDS || this.site.maxDelay !== undefined)
      return;
    this.late = { count: time - this.late.time < LATE_SPELL_SECONDS ? this.late.count + 1 : 1, time };
    if (this.late.count < LATE_SCANS) return;
    this.late.count = 0;
    this.maxDelay = Math.ceil(4 * lateSeconds + 1) / 4;
    source.say(`its frames come later than the others', so reports now wait ${this.maxDelay} s for them.`);
    this.reopen();
  }

  private takeAircraft(body: string, at: number): void {
    const { decoder } = this;
    const snapshot = readSnapshot(body);
    if (!snapshot)
      return decoder.fail('garbled', at, `answers ${quote(body)}, which is not an aircraft.json.`);
    if (!decoder.admit(snapshot.now, at)) return;
    decoder.enter('sending', `sending, with ${snapshot.aircraft.length} aircraft in the air.`);
    if (at - this.newestScanTime > LONGEST_SILENCE_SECONDS) return;
    const references = this.references.read(snapshot, decoder.clock.correctionSeconds);
    if (references.length > 0) this.outlet.deliver({ references });
  }

  private nameOf(index: number, link?: RadarLink): string {
    const { url, id = link?.receiver.id } = this.site.receivers[index];
    const host = url && new URL(url).host;
    return id !== undefined && host ? `${id} (${host})` : String(id ?? host ?? `receivers[${index}]`);
  }
}
