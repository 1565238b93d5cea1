// The other side panel: how the solve went.
import { rmsMetres } from '../display/geometry.ts';
import { headlineOf } from '../display/headline.ts';
import { rmsErrorMetres, rootMeanSquare, type Run } from '../display/run.ts';
import { figure, metres } from '../display/words.ts';
import { rivalEngine, type Trial, trial } from '../state/store.ts';
import { Chart } from './chart.tsx';
import { Icon } from './icons.tsx';
import { Inspector } from './inspector.tsx';
import { Refusals } from './refusals.tsx';
import { ResultTable } from './table.tsx';
import { tallyOf } from './tallies.ts';
import { Warnings } from './warnings.tsx';

/** Each part takes the whole trial: a run grows in place, so as a prop of its own it would never look new. */
export function Results() {
  const shown = trial.value;
  const chart = shown && <Chart trial={shown} boundMetres={targetBoundMetres(shown)} />;
  return (
    <aside class="results" aria-label="Results">
      <Refusals />
      {shown ? (
        <>
          <Summary trial={shown} />
          {/* On a channel, rows and warnings come and go, and would shake all that stood below them. */}
          {shown.trails ? chart : <Warnings trial={shown} />}
          <ResultTable trial={shown} />
          {shown.trails ? <Warnings trial={shown} /> : chart}
          <Inspector trial={shown} />
        </>
      ) : (
        <section>
          <h3>Result</h3>
          <p class="muted">None yet.</p>
        </section>
      )}
    </aside>
  );
}

function targetBoundMetres({ run, bounds }: Trial): number | undefined {
  return rootMeanSquare(
    run.latestNodes.filter(({ role }) => role === 'target').map(({ key }) => bounds?.get(key)?.placeMetres),
  );
}

function Summary({ trial: shown }: { trial: Trial }) {
  const { run, rival, truth } = shown;
  const summary = run.outcome?.result.summary;
  const targets = run.latestNodes.filter(({ role }) => role === 'target');
  const headline = summary && headlineOf(summary, targets);
  const tally = tallyOf(shown);
  const errorOf = (of: Run | undefined) => metres(of?.outcome && rmsErrorMetres(of.outcome.nodes, truth));
  const timeOf = (of: Run | undefined) =>
    of?.outcome ? `${figure(of.outcome.result.summary.solveMs)} ms` : '–';
  const figures = truth
    ? [
        {
          name: 'Error',
          about: 'The root mean square distance of the targets from the truth, in this draw',
          value: errorOf(run),
          other: errorOf(rival),
        },
        {
          name: 'Bound',
          about: 'The Cramér-Rao bound: the least error that any method can have over many draws',
          value: metres(targetBoundMetres(shown)),
        },
      ]
    : [
        {
          name: 'Spread',
          about: 'The error that the targets’ covariances lead one to expect',
          value: metres(rootMeanSquare(targets.map(({ belief }) => belief && rmsMetres(belief)))),
        },
        {
          name: 'Noise scale',
          about: 'About 1 where the stated noise is right',
          value: figure(summary?.fit.noiseScale),
        },
      ];
  figures.push({
    name: 'Time',
    about: 'The service’s own time for the solve',
    value: timeOf(run),
    other: timeOf(rival),
  });
  return (
    <section class="summary">
      <h2 class={headline?.tone}>
        {headline && <Icon name={headline.tone === 'good' ? 'check' : 'warning'} />}
        {headline?.text ?? (run.isEnded ? 'Stopped' : 'Solving…')}
        <span class="muted">{summary?.engine}</span>
      </h2>
      <dl class="figures">
        {figures.map(({ name, about, value, other }) => (
          <div key={name} title={about}>
            <dt>{name}</dt>
            <dd>{value}</dd>
            {rival?.outcome && other && (
              <dd class="rival">
                {other} {name === 'Error' && <small>{rivalEngine.value}</small>}
              </dd>
            )}
          </div>
        ))}
      </dl>
      {tally && <p class="muted tally">{tally}</p>}
    </section>
  );
}
