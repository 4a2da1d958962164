# shellcheck shell=bash
# The commands that the manual's examples meet when pages.py runs them.

# Open MPI 4 or 5 may start two ranks on one core, as root and in a container too.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_btl_vader_single_copy_mechanism=none
export SCALARFORCE=scalarforce

launcher=()

scalarforce() {
    local loose=()
    if [[ -n $TOLERANCE && ($1 == run || $1 == survey) ]]; then
        loose=(--set "tolerance=$TOLERANCE")
    fi
    "${launcher[@]}" "$PROGRAM" "$@" "${loose[@]}"
}

scalarforce-tools() {
    local options=()
    [[ $1 != converge ]] || options=(--program "$PROGRAM")
    "$PYTHON" -m scalarforce "$@" "${options[@]}"
}

mpirun() {
    local launcher=(command mpirun "$1" "$2")
    "${@:3}"
}

# The job's script runs at once, on one rank. `make test-slurm` submits the scripts to a real SLURM.
sbatch() {
    while [[ $1 == --* ]]; do shift; done
    SLURM_JOB_ID=1 bash "$@"
}

# The scripts end in `exec srun`, and the shell's own exec would not find a function.
exec() { "$@"; }

srun() {
    while [[ $1 == --* ]]; do shift; done
    "$@"
}

# These would install something, so only what they name is checked. CI starts every target of make,
# and through `make test-install` and `make test-mpi` it runs pip and conda.
make() { command make --dry-run --directory="$CHECKOUT" "$@" >/dev/null; }
pip() { [[ $1 == install && -f $CHECKOUT/$2/pyproject.toml ]]; }
conda() { [[ $1 == activate || -f $CHECKOUT/${*: -1} ]]; }
module() { :; }
