// A tracking network's links, and which of them a scan names.
import { modelNamed } from '../../model/measurements/index.ts';
import type { MeasurementModel } from '../../model/measurements/model.ts';
import type { Link } from '../../tracking/model/network.ts';
import { Faults, quote } from '../errors.ts';
import { enforce, type Limits } from '../limits.ts';
import type { Ids } from '../request/ids.ts';
import type { AnyNetwork } from '../schemas/track-request.ts';
import { DETECTION_DEFAULTS } from '../schemas/unlabelled.ts';

type Stated = NonNullable<NonNullable<AnyNetwork['detection']>['links']>[number];
type Ends = Pick<Stated, 'receiver' | 'transmitter'>;

export interface LinkEntry {
  readonly link: Omit<Link, 'biasColumn' | 'clockColumn'>;
  readonly stated: Stated;
  readonly names: { readonly receiver: string; readonly transmitter?: string };
}

export class LinkTable {
  readonly entries: LinkEntry[] = [];
  private readonly model: MeasurementModel;
  private readonly numbers = new Map<string, number>();

  constructor(
    private readonly request: AnyNetwork,
    private readonly ids: Readonly<Record<'receivers' | 'transmitters', Ids>>,
    limits: Limits,
  ) {
    this.model = modelNamed(request.rangeKind);
    const faults = new Faults();
    const listed = request.detection?.links;
    const senders = this.model.usesTransmitter ? ids.transmitters.list : [undefined];
    if (senders.length === 0)
      faults.add(
        '/transmitters',
        'must name one at least; or, if the ranges are distances from receiver to target, set `rangeKind` to `direct`',
      );
    else if (listed?.length === 0)
      faults.add('/detection/links', 'must list one link at least, or be left out');
    faults.throwIfAny();
    enforce(
      limits,
      'links',
      listed?.length ?? ids.receivers.count * senders.length,
      listed ? '/detection/links' : '/receivers',
    );
    const all =
      listed ??
      ids.receivers.list.flatMap((receiver) => senders.map((transmitter) => ({ receiver, transmitter })));
    all.forEach((stated, index) => this.add(stated, `/detection/links/${index}`, faults));
    faults.throwIfAny();
  }

  /** The number of a scan's link, or undefined after a fault. */
  find(ends: Ends, pointer: string, faults: Faults): number | undefined {
    const sensors = this.sensorsOf(ends, pointer, faults);
    const link = sensors && this.numbers.get(sensors.join());
    if (sensors && link === undefined)
      faults.add(pointer, 'is on a link that `detection.links` does not list; list it, or leave this out');
    return link;
  }

  private add(stated: Stated, pointer: string, faults: Faults): void {
    const sensors = this.sensorsOf(stated, pointer, faults);
    if (!sensors) return;
    const earlier = this.numbers.get(sensors.join());
    if (earlier !== undefined) return faults.add(pointer, `repeats /detection/links/${earlier}`);
    const { minRangeRate = 0, maxRangeRate = Infinity, maxRange = Infinity } = stated;
    if (minRangeRate >= maxRangeRate)
      faults.add(`${pointer}/maxRangeRate`, `must be above \`minRangeRate\`, which is ${minRangeRate}`);
    const [receiver, transmitter] = sensors;
    const { receivers, transmitters } = this.ids;
    const names = {
      receiver: receivers.list[receiver],
      ...(this.model.usesTransmitter && {
        transmitter: transmitters.list[transmitter - transmitters.firstNode],
      }),
    };
    const { detection } = this.request;
    const link = {
      key: JSON.stringify([this.model.name, names.receiver, names.transmitter]),
      receiver,
      transmitter,
      legs: this.model.legs,
      probability: stated.probability ?? detection?.probability ?? DETECTION_DEFAULTS.probability,
      clutterPerScan: stated.clutterPerLink ?? detection?.clutterPerLink ?? DETECTION_DEFAULTS.clutterPerLink,
      maxRange,
      minRangeRate,
      maxRangeRate,
    };
    this.numbers.set(sensors.join(), this.entries.push({ link, stated, names }) - 1);
  }

  private sensorsOf(ends: Ends, pointer: string, faults: Faults): [number, number] | undefined {
    const { transmitters } = this.ids;
    const find = (role: keyof Ends): number | undefined => {
      const id = String(ends[role]);
      const node = this.ids[`${role}s`].nodeOf(id);
      if (node === undefined)
        faults.add(`${pointer}/${role}`, `is ${quote(id)}, which is not the id of any of \`${role}s\``);
      return node;
    };
    const receiver = find('receiver');
    let transmitter = ends.transmitter === undefined ? transmitters.firstNode : find('transmitter');
    if (!this.model.usesTransmitter) transmitter = transmitter === undefined ? undefined : receiver;
    else if (ends.transmitter === undefined && transmitters.count > 1) {
      faults.add(`${pointer}/transmitter`, `is required, as there are ${transmitters.count} transmitters`);
      return undefined;
    }
    return receiver === undefined || transmitter === undefined ? undefined : [receiver, transmitter];
  }
}
