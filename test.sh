#!/usr/bin/env bash
# Set up .venv if needed, and run the tests. Arguments go to pytest.
set -euo pipefail
cd -- "$(dirname -- "${BASH_SOURCE[0]}")"
python=$(bash scripts/venv.sh dev)
exec "$python" -m pytest -n 2 --dist worksteal "$@"
