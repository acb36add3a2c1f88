#!/usr/bin/env bash
# Set up .venv if needed, and run the tests. Arguments go to pytest.
set -euo pipefail
cd -- "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")"
bash scripts/venv.sh dev
exec .venv/bin/python -m pytest "$@"
