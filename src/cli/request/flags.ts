// The flags that `solve` and `track` share. Whether a value is allowed is for the request's own check to say.
import { type Command, Option } from 'commander';
import { RANGE_KINDS } from '../../model/measurements/index.ts';
import { DECIMAL_MARKS } from '../tables/numbers.ts';
import type { TableFlags } from '../tables/read.ts';
import {
  encoding,
  filter,
  lengths,
  metres,
  naming,
  number,
  repeated,
  seconds,
  span,
  type Span,
  speed,
} from './values.ts';

const FORMATS = ['json', 'csv', 'table', 'geojson'] as const;
export type Format = (typeof FORMATS)[number];

export interface RequestFlags extends TableFlags {
  readonly rangeSigma?: number;
  readonly rangeKind?: string;
  readonly emission?: string;
  readonly propagationSpeed?: number;
  readonly sensorSigma?: number[];
  readonly biasSigma?: number;
  readonly defaultAlt?: number;
  readonly altitude?: number[];
  readonly region?: Span[];
  readonly calibration?: string;
  readonly calibrationDrift?: number[];
  readonly unlabelled?: boolean;
  readonly detectionProbability?: number;
  readonly clutterPerLink?: number;
  readonly minExistence?: number;
  readonly include?: string[];
  readonly format: Format;
  readonly saveCalibration?: string;
  readonly printRequest?: boolean;
}

export function choice(flags: string, description: string, choices: readonly string[]): Option {
  return new Option(flags, description).choices(choices);
}

export const list = repeated((text) => text.split(',').map((name) => name.trim()));

export function declareSensors(command: Command): Command {
  return command
    .optionsGroup('Tables:')
    .option(
      '--sensors <file>',
      'CSV or JSON Lines: id, and x, y[, z] or lat, lon, alt; perhaps role, sigma, biasSigma',
    );
}

/** How the tables are read. */
export function declareReading(command: Command): Command {
  return command
    .option('--where <heading=value>', 'keep only these rows; != drops them; repeatable', repeated(filter))
    .option(
      '--column <field=heading>',
      'read a field from this column; a+b joins ids; repeatable',
      repeated(naming),
    )
    .option('--ignore <headings>', 'columns not to read, with commas between', list)
    .option('--missing <values>', 'cells that stand for no range, such as -1,9999', list)
    .option('--fixed-delay <seconds>', "taken off each toa, such as a transponder's 13ms", seconds)
    .addOption(choice('--decimal <mark>', 'settles numbers such as 1,234', Object.keys(DECIMAL_MARKS)))
    .option('--encoding <name>', 'of tables that are not Unicode (default: windows-1252)', encoding);
}

export function declareNetwork(command: Command): Command {
  return command
    .optionsGroup("The request (these override the JSON file's):")
    .option('--range-sigma <metres>', 'the noise of measurements that state none', metres)
    .addOption(choice('--range-kind <kind>', 'the kind of measurements that state none', RANGE_KINDS))
    .option('--propagation-speed <m/s>', 'turns toa into range', speed)
    .option(
      '--sensor-sigma <metres>',
      'for sensors that state none; 2:2:5 is per axis',
      lengths(1, 3, '0.3 or 2:2:5'),
    )
    .option('--bias-sigma <metres>', 'the prior of the range offset, for receivers that state none', metres)
    .option('--default-alt <metres>', 'the height above the ellipsoid of positions that state none', metres)
    .option('--altitude <mean:sigma>', "a prior on the targets' height, in metres", lengths(2, 2, '120:30'))
    .option(
      '--region <axis=min:max>',
      'where targets can be; an end may be empty; repeatable',
      repeated(span),
    )
    .option('--calibration <file>', 'an earlier result, or its calibration')
    .option(
      '--calibration-drift <sigma[:bias]>',
      'metres that sensors and offsets may have wandered since',
      lengths(1, 2, '0.01 or 0.01:0.05'),
    );
}

export function declareDetection(command: Command): Command {
  return command
    .optionsGroup('Unlabelled detections (these need a region):')
    .option('--unlabelled', 'find the targets of the measurements that name none; implied by the next three')
    .option('--detection-probability <share>', 'that a link detects a target', number)
    .option('--clutter-per-link <count>', 'the mean number of false detections on a link', number)
    .option('--min-existence <share>', 'less certain targets are left out', number);
}

/** `saves` are the command's own files to write: each flag, and what it holds. */
export function declareOutput(command: Command, saves: Readonly<Record<string, string>>): Command {
  const saving = Object.entries({
    '--save-calibration': "the sensors' calibration, for --calibration",
    ...saves,
  }).map(([flag, holds]) => new Option(`${flag} <file>`, `write ${holds}`));
  command
    .optionsGroup('Output:')
    .addOption(choice('--format <format>', 'what to print', FORMATS).default('json'));
  for (const option of saving) command.addOption(option);
  return command.addOption(
    new Option('--print-request', 'check the request and print it as JSON, without solving').conflicts([
      'format',
      ...saving.map((option) => option.attributeName()),
    ]),
  );
}
