#!/usr/bin/env bash
# Regenerate results/ and figures/ in the current folder. Usage: ./reproduce.sh [-m] [KEY=VALUE ...]
set -euo pipefail
# Follow links to this script by hand: macOS before 12.3 has no readlink -f.
script=${BASH_SOURCE[0]}
while [[ -L $script ]]; do
    target=$(readlink -- "$script")
    [[ $target == /* ]] && script=$target || script=$(dirname -- "$script")/$target
done
root=$(cd -- "$(dirname -- "$script")" && pwd)

extras=()
for argument in "$@"; do
    case $argument in
        runner=*dask*) extras+=(dask) ;;
        *_target_=experiments.pymoo_*) extras+=(pymoo) ;;
        solver=*cplex* | solver.backends=*cplex*) extras+=(cplex) ;;
    esac
done
python=$(bash "$root/scripts/venv.sh" ${extras[@]+"${extras[@]}"})
exec "$python" -P -m modalshift reproduce "$@"
