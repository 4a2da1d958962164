#!/usr/bin/env bash
# For each MPI named, openmpi or mpich: makes the environment of environment.yml in out/mpi, and
# there runs `make run` and the tests that start several ranks, on a copy of the working tree.
# With QUICK=1 it optimizes nothing, and runs one of those tests, which evolves no mode.
set -euo pipefail
cd "$(dirname "$0")/.."

conda=$(command -v micromamba mamba conda | head -n 1) || true
if [[ -z $conda ]]; then
    printf 'error: %s\nhelp: %s\n' "there is no micromamba, mamba or conda" "see docs/install.md" >&2
    exit 1
fi

tests=(ranks:: launch:: interruptions:: survey:: files::) purpose="test"
if [[ -n ${QUICK:-} ]]; then
    tests=(ranks::bad_input_and_bad_usage_are_reported_once) purpose=build
    export CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_DEBUG=false
fi

for mpi; do
    folder=$PWD/out/mpi/$mpi
    mkdir -p "$folder"
    sed "s/openmpi/$mpi/" environment.yml >"$folder/wanted.yml"
    if ! cmp --silent "$folder"/{wanted,installed}.yml; then
        rm -rf "$folder"/{env,tree}
        mkdir "$folder/tree"
        "$conda" env create --yes --quiet --prefix "$folder/env" --file "$folder/wanted.yml"
        cp "$folder"/{wanted,installed}.yml
    fi
    # The copy has a target/ of its own, since cargo does not notice a change of MPI.
    find "$folder/tree" -mindepth 1 -maxdepth 1 ! -name target ! -name .venv -exec rm -rf {} +
    git ls-files -z --cached --others --exclude-standard |
        tar --create --null --ignore-failed-read --files-from=- | tar --extract --directory="$folder/tree"
    cd "$folder/tree"
    "$conda" run --prefix "$folder/env" bash -ec "
        make run RANKS=2
        tools/setup.sh $purpose
        . .setup/env
        CARGO_TARGET_DIR=target cargo test --release --locked --test end_to_end -- ${tests[*]}"
    cd "$OLDPWD"
done
