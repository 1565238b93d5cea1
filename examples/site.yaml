# Three blah2 receivers, for `echofix feed examples/site.yaml`. See docs/live.md.
version: 1
channel: london
receivers:
  # These two give their positions, tower, frequency and limits at /api/config.
  - url: http://127.0.0.1:3001
  - url: http://127.0.0.1:3002
  # What is stated here wins. Heights are metres above the WGS84 ellipsoid.
  - url: http://127.0.0.1:3003
    id: roof
    position: { lat: 51.5, lon: -0.3, alt: 80 }
    sigma: 20
    transmitter: { id: tower, position: { lat: 51.42, lon: -0.07, alt: 320 } }
    frequency: 204640000
adsb: http://127.0.0.1:8504/data/aircraft.json
