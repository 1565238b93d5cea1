// The live map's page. This module, Leaflet and the coastlines load only when there are reports to show.
import 'leaflet/dist/leaflet.css';
import '../styles/map.css';
import '../styles/panels.css';
import { Refusals } from '../../ui/refusals.tsx';
import { Links } from './links.tsx';
import { MapStage } from './map-stage.tsx';
import { Receivers } from './receivers.tsx';
import { Status, TrackWarnings } from './status.tsx';
import { TrackTable } from './track-table.tsx';

export { receiveReport } from '../state/store.ts';

export function LiveView() {
  return (
    <main class="watching live">
      <MapStage />
      <div class="results">
        <Status />
        <Refusals />
        <TrackWarnings />
        <TrackTable />
        <Receivers />
      </div>
      <Links />
    </main>
  );
}
