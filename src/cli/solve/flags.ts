// The arguments of `echofix solve`.
import type { Command } from 'commander';
import { EMISSIONS } from '../../api/schemas/request.ts';
import { ENGINE_NAMES } from '../../engines/index.ts';
import {
  choice,
  declareDetection,
  declareNetwork,
  declareOutput,
  declareReading,
  declareSensors,
  list,
  type RequestFlags,
} from '../request/flags.ts';
import { number, seconds, speed } from '../request/values.ts';

export interface SolveFlags extends RequestFlags {
  readonly propagationSpeedSigma?: number;
  readonly propagationSpeedDrift?: number;
  readonly noise?: string;
  readonly engine?: string;
  readonly maxIterations?: number;
  readonly tolerance?: number;
  readonly particles?: number;
  readonly seed?: number;
  readonly saveResiduals?: string;
}

const EXAMPLES = `
Examples:
  echofix solve request.json
  echofix solve --sensors sensors.csv --measurements ranges.csv --range-sigma 1 --format table
  echofix solve --sensors sensors.csv --measurements tdoa.csv --reference s0 --propagation-speed 343 --range-sigma 0.5
  echofix solve --measurements log.csv --epoch-window 0.05 --range-kind direct --range-sigma 0.1

Each instant is solved on its own. To follow moving targets from one to the next, see echofix track --help.`;

export function declareSolve(command: Command): Command {
  command
    .description('solve one request, from JSON or from CSV tables, and print the result')
    .argument(
      '[file]',
      'the body of a POST /localize or /localize/unlabelled, or what the tables leave of it; - for standard input',
    )
    .addHelpText('after', EXAMPLES);
  declareSensors(command)
    .option(
      '--measurements <file>',
      'the same: target, receiver, and range, toa, tdoa, pseudorange or twt; perhaps time, transmitter, sigma, kind. Or a column for each receiver',
    )
    .option('--epoch-window <seconds>', 'solve each instant on its own; 0 takes equal times', seconds)
    .option('--reference <id>', 'the sensor that differences are against, where no column names it');
  declareReading(command);
  declareNetwork(command)
    .addOption(
      choice(
        '--emission <time>',
        "unknown: a target's ranges share an offset, as arrival times do",
        EMISSIONS,
      ),
    )
    .option('--propagation-speed-sigma <m/s>', 'estimate the speed too, with this prior', speed)
    .option(
      '--propagation-speed-drift <m/s>',
      "how far the calibration's speed may have wandered since",
      speed,
    )
    .addOption(choice('--noise <model>', 'robust survives outliers', ['gaussian', 'robust']))
    .addOption(choice('--engine <name>', 'the solver', ENGINE_NAMES))
    .option('--max-iterations <count>', "the engine's maxIterations", number)
    .option('--tolerance <sigmas>', "the engine's tolerance", number)
    .option('--particles <count>', 'for the particle engine', number)
    .option('--seed <integer>', 'for the particle engine', number)
    .option('--include <extras>', 'residuals, history, particles or calibration, with commas between', list);
  declareDetection(command);
  return declareOutput(command, { '--save-residuals': "each measurement's residual as CSV" });
}
