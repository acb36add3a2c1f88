#!/usr/bin/env bash
# Make .venv hold modalshift and the given extras, at the versions in constraints.txt.
# Prints the path of its Python.
set -euo pipefail
root=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
cd "$root"

fail() { echo "error: $1" >&2; exit 2; }
# Windows keeps it in Scripts/.
own_python() {
    if [[ -e .venv/Scripts/python.exe ]]; then echo "$root/.venv/Scripts/python.exe"; else echo "$root/.venv/bin/python"; fi
}
install() {
    "$(own_python)" -m pip install --quiet --disable-pip-version-check --constraint constraints.txt "$@" >&2
}

# A stamp for each extra. They go stale when the pins change or the checkout moves.
wanted="$root $(cat pyproject.toml constraints.txt | cksum)"
missing=
for extra in base "$@"; do
    [[ -x $(own_python) && $(cat ".venv/stamp-$extra" 2>/dev/null) == "$wanted" ]] || missing=yes
done
[[ $missing ]] || { own_python; exit 0; }

if ! "$(own_python)" -m pip --version >/dev/null 2>&1; then
    python=
    # constraints.txt has wheels up to this version. A newer one is used only if PYTHON names it.
    newest=15
    [[ $(uname -sm) != "Darwin x86_64" ]] || newest=13
    for candidate in python3 python python3.{15..11}; do
        if "$candidate" -c "import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, $newest))" 2>/dev/null; then
            python=$candidate
            break
        fi
    done
    if [[ ${PYTHON:-} ]] && "$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
        python=$PYTHON
    fi
    [[ $python ]] || fail "no Python from 3.11 to 3.$newest was found; install one, or name it in PYTHON"
    "$python" -m venv .venv >&2 || fail "$python cannot make .venv; on Debian, install python3-venv"
fi

echo "Installing modalshift into $root/.venv. This is needed only once." >&2
extras=$(IFS=,; echo "$*")
install --editable ".${extras:+[$extras]}" || fail "pip could not install modalshift; its reason is above"
install noto-cjk-sans-otc || echo "The font for Chinese names is missing; all else works without it." >&2
for extra in base "$@"; do
    echo "$wanted" >".venv/stamp-$extra"
done
own_python
