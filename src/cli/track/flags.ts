// The arguments of `echofix track`.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { DEFAULT_MOTION, MOTION_NAMES } from '../../tracking/motion.ts';
import { CommandError, EXIT_USAGE } from '../exit.ts';
import {
  declareDetection,
  declareNetwork,
  declareOutput,
  declareReading,
  declareSensors,
  list,
  type RequestFlags,
} from '../request/flags.ts';
import { hertz, lengths, metres, metresPerSecond, number, seconds } from '../request/values.ts';

export interface TrackFlags extends RequestFlags {
  readonly site?: string;
  readonly links?: string;
  readonly references?: string;
  readonly epochInterval?: number;
  readonly target?: string;
  readonly motion?: MotionChoice;
  readonly rangeRateSigma?: number;
  readonly dopplerSigma?: number;
  readonly reportEvery?: number;
  readonly maxDelay?: number;
  readonly referenceSigma?: number[];
  readonly calibrateFromReferences?: boolean;
  readonly state?: string;
  readonly frequency?: number;
  readonly maxRange?: number;
  readonly minRangeRate?: number;
  readonly maxRangeRate?: number;
  readonly linkBiasSigma?: number;
  readonly linkTimeSigma?: number;
  readonly saveState?: string;
  readonly saveAssociations?: string;
}

/** The `preset`, and figures in place of its own. */
type MotionChoice = Readonly<Record<string, string | number>>;

const ONE_METHOD = 'the tracker has no engines to choose or tune';
/** The flags of `solve` that mean nothing here, and why. */
const SOLVE_ONLY = {
  '--engine': ONE_METHOD,
  '--max-iterations': ONE_METHOD,
  '--tolerance': ONE_METHOD,
  '--particles': ONE_METHOD,
  '--seed': 'the tracker draws no random numbers',
  '--noise': 'the tracker always allows for false and wild detections',
  '--save-residuals':
    "--save-associations writes each detection's track, and the result has each link's noise scale",
};

const EXAMPLES = `
Examples:
  echofix track request.json
  echofix track recording.jsonl --format table
  echofix track --site site.yaml roof=roof.detection hill=hill.detection farm=farm.detection
  echofix track --sensors sensors.csv --measurements scans.csv --range-sigma 15 --range-rate-sigma 1 \\
    --region x=-40km:40km --region y=-40km:40km --region z=0:12km --format table
  echofix track --sensors anchors.csv --measurements ranges.csv --epoch-interval 0.1 --target drone \\
    --motion drone --range-kind direct --range-sigma 0.1 --report-every 0.1 --format csv`;

export function declareTrack(command: Command): Command {
  command
    .description(
      'follow moving targets through timed scans, from JSON or from CSV tables, and print the tracks',
    )
    .argument(
      '[file...]',
      "the body of a POST /track, or what the tables leave of it; or a feed's recording; - for standard input",
    )
    .option(
      '--site <file>',
      "a feed's site file, for a recording, or for blah2's saved files: one for each receiver, or each as ID=FILE",
    )
    .addHelpText('after', EXAMPLES);
  declareSensors(command)
    .option(
      '--measurements <file>',
      'the same: time, receiver, and range or toa; perhaps transmitter, range_rate or doppler, their sigmas, target. Or columns for each receiver',
    )
    .option(
      '--links <file>',
      'the same: receiver; perhaps transmitter, frequency, max_range and other settings',
    )
    .option('--references <file>', 'the same: time, id and position, as from ADS-B; perhaps velocity, sigma')
    .option(
      '--epoch-interval <seconds>',
      'the time between epochs or frames, for a table that counts them',
      positive(seconds),
    )
    .option('--epoch-window <seconds>', "a link's rows within this time are one scan (default: 0)", seconds);
  declareReading(command);
  declareNetwork(command)
    .option(
      '--motion <preset|figure=value>',
      `${MOTION_NAMES.join(', ')} (default: ${DEFAULT_MOTION}), or a figure such as speed=20; repeatable`,
      motion,
    )
    .option('--target <id>', 'the one target of all detections that name none')
    .option('--range-rate-sigma <m/s>', 'the noise of range rates that state none', metresPerSecond)
    .addOption(
      new Option('--doppler-sigma <Hz>', 'the same, as a Doppler shift')
        .argParser(positive(hertz))
        .conflicts('rangeRateSigma'),
    )
    .option('--report-every <seconds>', 'reports fall on whole multiples of this (default: 1)', seconds)
    .option('--max-delay <seconds>', 'scans this near the end wait in the state for a later run', seconds)
    .option(
      '--reference-sigma <metres>',
      'for references that state none; 30:30:60 is per axis',
      lengths(1, 3, '30 or 30:30:60'),
    )
    .option('--calibrate-from-references', 'let the references refine the sensors and links')
    .option('--state <file>', 'go on from an earlier result, or its state')
    .option('--include <extras>', 'state, calibration, associations or details, with commas between', list)

    .optionsGroup('Links (for each that states none of its own):')
    .option('--frequency <Hz>', 'of the carrier, which Doppler shifts need; such as 204.64MHz', hertz)
    .option('--max-range <metres>', 'the longest range that it hears', metres)
    .option('--min-range-rate <m/s>', 'it is blind to slower rates', metresPerSecond)
    .option('--max-range-rate <m/s>', 'it is blind to faster rates', metresPerSecond)
    .option('--link-bias-sigma <metres>', 'the prior of its range offset', metres)
    .option('--link-time-sigma <seconds>', "the prior of its clock's offset", seconds);
  declareDetection(command);
  for (const [flag, reason] of Object.entries(SOLVE_ONLY)) {
    command.addOption(new Option(`${flag} [value]`).hideHelp()).on(`option:${flag.slice(2)}`, () => {
      throw new CommandError(EXIT_USAGE, `${flag} belongs to echofix solve: ${reason}.`);
    });
  }
  return declareOutput(command, {
    '--save-state': "the tracker's state, for --state",
    '--save-associations': "each detection's track as CSV",
  });
}

/** For a value that never reaches the request's own check as it was given. */
function positive(read: (text: string) => number): (text: string) => number {
  return (text) => {
    const value = read(text);
    if (value <= 0) throw new InvalidArgumentError('It must be above 0.');
    return value;
  };
}

function motion(text: string, earlier: MotionChoice = {}): MotionChoice {
  if (MOTION_NAMES.some((name) => name === text)) return { ...earlier, preset: text };
  const [, name, value] = /^([a-z][\w-]*)=(.+)$/i.exec(text) ?? [];
  if (!name)
    throw new InvalidArgumentError(`Give one of ${MOTION_NAMES.join(', ')}, or a figure such as speed=20.`);
  const figure = name.replace(/[-_](\w)/g, (_, letter: string) => letter.toUpperCase());
  const read = /Seconds$/.test(figure) ? seconds : /^speed$|Rate$/.test(figure) ? metresPerSecond : number;
  return { ...earlier, [figure]: read(value) };
}
