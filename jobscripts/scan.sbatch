#!/bin/bash
# A scan of the deflection in the impact parameter, as one survey. Submit it again to go on.
#
#   sbatch --ntasks=16 scan.sbatch FIELD V_INF B [B ...]
#
# It writes scan-FIELD-V_INF.yaml beside its output. Each rank takes one orbit at a time, so more
# ranks than orbits gain nothing. TOLERANCE in the environment replaces 1e-4.

#SBATCH --job-name=scalarforce-scan
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@60
#SBATCH --no-requeue

# ---- YOUR SITE: load the modules that the program was built with ----------------------------
# module load openmpi hdf5
# ---------------------------------------------------------------------------------------------

set -euo pipefail
program=${SCALARFORCE:-$(command -v scalarforce target/release/scalarforce ~/.cargo/bin/scalarforce | head -n 1)} || true
: "${program:?not found; set SCALARFORCE to the path of scalarforce, beside the modules above}"
: "${3:?give the field, the speed at infinity and the impact parameters}"

input=scan-$1-$2.yaml
{
    printf 'field: %s\nobservables: deflection\ntolerance: %s\norbits:\n' "$1" "${TOLERANCE:-1e-4}"
    for b in "${@:3}"; do
        printf '  - {v_inf: %s, b: %s}\n' "$2" "$b"
    done
} >"$input"

exec srun --export=ALL --mpi="${SLURM_MPI_TYPE:-pmix}" "$program" survey "$input"
