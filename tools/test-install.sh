#!/usr/bin/env bash
# Installs the committed program from its package and from git, and runs each outside the checkout.
# Then does the same for the Python package, from a wheel and from git, with no MPI or HDF5 in reach.
# With QUICK=1 it leaves out git, and hardly optimizes the crate itself.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# The installations share their dependencies, and nothing else.
export CARGO_TARGET_DIR=$checkout/target/test-install

tolerance=1e-8
if [[ -n ${QUICK:-} ]]; then
    tolerance=1e-2
    if [[ ! -d $CARGO_TARGET_DIR && -d target/release ]]; then
        mkdir -p "$CARGO_TARGET_DIR"
        tar --create --directory=target --exclude='*scalarforce*' release |
            tar --extract --directory="$CARGO_TARGET_DIR"
    fi
    # Cargo finds this above the sources, which pip unpacks in TMPDIR.
    export TMPDIR=$scratch
    mkdir "$scratch/.cargo"
    printf '[profile.release.package.scalarforce]\nopt-level = 1\ndebug = false\nincremental = false\n' >"$scratch/.cargo/config.toml"
fi

install_and_run() {
    local root=$scratch/$1
    shift
    # Otherwise cargo can install the previous build, whatever the source.
    rm -rf "$CARGO_TARGET_DIR"/release/.fingerprint/scalarforce-*
    mkdir "$root" && cd "$root"
    cargo install --locked --root . "$@"
    bin/scalarforce lookup --p 10 --e 0 --chi 0
    bin/scalarforce example circular >circular.yaml
    bin/scalarforce run circular.yaml
    # The published F_t at r = 6 is 3.60907254e-4.
    bin/scalarforce show circular.h5 --csv | awk -F , '
        NR == 1 { for (i = 1; i <= NF; i++) if ($i == "F_t") column = i }
        NR == 2 { right = column && ($column / 3.60907254e-4 - 1) ^ 2 < 1e-10 }
        END { exit !right }' || { echo "error: the installed program gives a wrong F_t" >&2 && exit 1; }
}

# The installation below builds the package, as cargo's own verification would.
rm -rf "$CARGO_TARGET_DIR/package"
cargo package --locked --no-verify
tar -xzf "$CARGO_TARGET_DIR"/package/scalarforce-*.crate -C "$scratch"
install_and_run from-package --path "$scratch"/scalarforce-*
[[ -n ${QUICK:-} ]] ||
    install_and_run from-git --git "file://$checkout" --rev "$(git -C "$checkout" rev-parse HEAD)"
echo "Each installation gives the published force."

# The crates that bind MPI and HDF5 would fail to build with these.
export MPICC=/nowhere HDF5_DIR=/nowhere PKG_CONFIG=/nowhere
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1
cd "$scratch"
mkdir source && git -C "$checkout" archive HEAD | tar -x -C source
python3 -m venv builder && builder/bin/pip install build
builder/bin/python -m build --sdist --outdir . source/tools >build.log
# The wheel is made from the source distribution, which must stand alone.
rm -r source
rm -rf "$CARGO_TARGET_DIR"/release/.fingerprint/scalarforce-*
builder/bin/pip wheel --no-deps scalarforce-*.tar.gz

install_and_compute() {
    rm -rf venv "$CARGO_TARGET_DIR"/release/.fingerprint/scalarforce-*
    python3 -m venv venv && venv/bin/pip install "$1"
    if ldd venv/lib/python*/site-packages/scalarforce/_core.abi3.so | grep -E 'mpi|hdf5'; then
        echo "error: the extension needs MPI or HDF5" >&2 && exit 1
    fi
    venv/bin/python - "$checkout/tests/reference/bound-7.2-0.5.csv" "$tolerance" <<'PYTHON'
import importlib.metadata, importlib.resources, sys
import numpy as np
import scalarforce

for name in ("py.typed", "_core.pyi"):
    assert (importlib.resources.files(scalarforce) / name).is_file(), name
package = importlib.metadata.distribution("scalarforce")
assert "# scalarforce" in package.read_text("METADATA") and package.metadata.get_all("Classifier")
assert "Permission is hereby granted" in package.read_text("licenses/LICENSE")
tolerance = float(sys.argv[2])
result = scalarforce.compute(orbit={"p": 7.2, "e": 0.5}, tolerance=tolerance, threads=4)
table = np.genfromtxt(sys.argv[1], delimiter=",", names=True)
assert np.allclose(result.trajectory.chi[::8], table["chi"])
for name in ("Phi", "F_t", "F_r", "F_phi"):
    miss = np.abs(result.force[name][::8] - table[name])
    assert (miss <= result.error[name][::8] + table[f"{name}_error"]).all(), name
    assert miss.max() < tolerance * np.abs(table[name]).max(), name
result.save("eccentric.h5")
track = scalarforce.compute_inspiral(orbit={"p": 12, "e": 0.5}, epsilon=0.01)
assert track.stop_reason == "separatrix"
assert abs(scalarforce.load_table()(10, 0, 0).F_t / 3.75022727e-5 - 1) < 1e-4
PYTHON
    venv/bin/scalarforce-tools plot eccentric.h5 force
    from-package/bin/scalarforce show eccentric.h5
}

install_and_compute ./scalarforce-*-abi3-*.whl
[[ -n ${QUICK:-} ]] ||
    install_and_compute "git+file://$checkout@$(git -C "$checkout" rev-parse HEAD)#subdirectory=tools"
echo "Each installation gives the reference table from Python."
