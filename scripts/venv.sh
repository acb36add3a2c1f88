#!/usr/bin/env bash
# Make .venv hold modalshift and the given extras, at the versions in constraints.txt.
set -euo pipefail
root=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
cd "$root"

fail() { echo "error: $1" >&2; exit 2; }

# A stamp for each extra. They go stale when the pins change or the checkout moves.
wanted="$root $(cat pyproject.toml constraints.txt | cksum)"
missing=
for extra in base "$@"; do
    [[ -x .venv/bin/python && $(cat ".venv/stamp-$extra" 2>/dev/null) == "$wanted" ]] || missing=yes
done
[[ $missing ]] || exit 0

if ! .venv/bin/python -m pip --version >/dev/null 2>&1; then
    python=
    for candidate in ${PYTHON:+"$PYTHON"} python3 python python3.{11..14}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            python=$candidate
            break
        fi
    done
    [[ $python ]] || fail "no Python 3.11 or later was found; install one, or name it in PYTHON"
    "$python" -m venv .venv >&2 || fail "$python cannot make .venv; on Debian, install python3-venv"
fi

echo "Installing modalshift into $root/.venv. This is needed only once." >&2
extras=$(IFS=,; echo "$*")
.venv/bin/python -m pip install --quiet --disable-pip-version-check \
    --constraint constraints.txt --editable ".${extras:+[$extras]}" >&2 ||
    fail "pip could not install modalshift; its reason is above"
for extra in base "$@"; do
    echo "$wanted" >".venv/stamp-$extra"
done
