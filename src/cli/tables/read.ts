// The tables that the command line names, as lists of a request.
import { quote } from '../../api/errors.ts';
import { CommandError, EXIT_USAGE, type Tell } from '../exit.ts';
import { nameInput, readInput } from '../io.ts';
import { namedField, placeOf } from './columns.ts';
import type { Fields } from './headings.ts';
import type { TableLists } from './lists.ts';
import { MEASUREMENT_FIELDS, readMeasurements } from './measurements.ts';
import { readSensors, SENSOR_FIELDS } from './sensors.ts';
import { Table, type TableOptions } from './table.ts';

export interface TableFlags extends TableOptions {
  readonly sensors?: string;
  readonly measurements?: string;
}

/** What the rest of the command line says of the measurements. */
export interface Context {
  readonly hasDetection: boolean;
  readonly hasRegion: boolean;
}

export async function readTables(flags: TableFlags, context: Context, tell: Tell): Promise<TableLists> {
  const open = async <Field extends string>(file: string | undefined, fields: Fields<Field>) =>
    file === undefined ? undefined : new Table(nameInput(file), await readInput(file), fields, flags, tell);
  const sensors = await open(flags.sensors, SENSOR_FIELDS);
  const measurements = await open(flags.measurements, MEASUREMENT_FIELDS);
  checkChoices(flags, [sensors ?? [], measurements ?? []].flat());
  const areDetections = context.hasDetection || !measurements?.has('target');
  if (measurements && !measurements.has('target') && !context.hasDetection && !context.hasRegion) {
    measurements.refuseHeader(
      `has no column for target, only ${measurements.headings.map(quote).join(', ')}; name one with --column target=HEADING, ` +
        'or give --region to find the targets among unlabelled detections',
    );
  }
  return {
    ...(sensors && readSensors(sensors)),
    ...(measurements && { measurements: readMeasurements(measurements, areDetections) }),
  };
}

/** A filter or a naming applies to each table that it fits. One that fits none is a slip, and must not pass. */
function checkChoices(
  { where = [], column = [] }: TableFlags,
  tables: readonly { fields: Fields<string>; headings: readonly string[] }[],
): void {
  const refuse = (flag: string, lack: string): never => {
    const present = tables.flatMap(({ headings }) => headings.map(quote)).join(', ') || 'none';
    throw new CommandError(EXIT_USAGE, `${flag}: no table has ${lack}. The columns are ${present}.`);
  };
  for (const { heading } of where) {
    if (!tables.some(({ headings }) => placeOf(headings, heading) >= 0))
      refuse('--where', `a column ${quote(heading)}`);
  }
  for (const naming of column) {
    if (!tables.some(({ fields, headings }) => namedField(fields, headings, naming)))
      refuse(
        '--column',
        `both a field ${quote(naming.field)} and a column ${quote(naming.headings.join('+'))}`,
      );
  }
}
