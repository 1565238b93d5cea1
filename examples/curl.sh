#!/bin/sh
# Posts the paper's scene. Usage: sh examples/curl.sh [http://127.0.0.1:8080]
curl --silent --show-error --fail-with-body \
  --header 'Content-Type: application/json' \
  --data-binary "@$(dirname "$0")/paper-scene.json" \
  "${1:-http://127.0.0.1:8080}/localize"
