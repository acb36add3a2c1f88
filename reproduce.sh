#!/usr/bin/env bash
# Regenerate results/ and figures/ in the current folder. Usage: ./reproduce.sh [-m] [KEY=VALUE ...]
set -euo pipefail
root=$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")

extras=()
for argument in "$@"; do
    case $argument in
        runner=*dask*) extras+=(dask) ;;
        solver=*cplex* | solver.backends=*cplex*) extras+=(cplex) ;;
    esac
done
bash "$root/scripts/venv.sh" ${extras[@]+"${extras[@]}"}
exec "$root/.venv/bin/modalshift" reproduce "$@"
