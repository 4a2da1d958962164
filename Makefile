# Each target first installs what it needs and does not find; see docs/install.md.

.DEFAULT_GOAL := build
.NOTPARALLEL:

PROGRAM := target/release/scalarforce
RANKS ?= $(shell env -u OMP_NUM_THREADS nproc)

# The set-up leaves in .setup/env where it found Rust and the libraries.
ENV := . ./.setup/env &&
CARGO := $(ENV) CARGO_TARGET_DIR=target cargo
PYTHON_TOOLS := .venv/bin
# Builds the Python package's extension in place, beside the program and from the same dependencies.
EXTENSION := cd tools && env -u CONDA_PREFIX VIRTUAL_ENV="$(CURDIR)/.venv" CARGO_TARGET_DIR=../target ../.venv/bin/maturin develop --quiet
PEER := out/bench/peer/bin
# Version 0.1.0, which `make bench` compares with.
RELEASE := 0ad2305
RELEASED := out/bench/$(RELEASE)
SHELL_SCRIPTS := .ci/run $(wildcard tools/*.sh jobscripts/*.sbatch tests/*/*/*.sh)

# Lets Open MPI 4 or 5 start a rank on every hardware thread, as root and in a container too.
MPIRUN := $(ENV) \
	OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
	OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
	OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none \
	OMPI_MCA_btl_vader_single_copy_mechanism=none \
	mpirun -n $(RANKS)

.PHONY: build run python docs figures bench claims validate validate-motion calibrate paper table pack install test check test-library test-slurm test-mpi test-table test-install help

build: ## Build target/release/scalarforce
	@tools/setup.sh build
	$(CARGO) build --release --locked

run: build ## Run inputs/eccentric.yaml on all cores, or on RANKS, into out/eccentric.h5
	@mkdir -p out
	@$(MPIRUN) $(PROGRAM) run inputs/eccentric.yaml -o out/eccentric.h5 --overwrite

python: ## Build the Python package into .venv, with no MPI or HDF5
	@tools/setup.sh python
	. ./.setup/python-env && $(EXTENSION)

docs: ## Build the manual's site, in out/site
	@tools/setup.sh docs
	NO_MKDOCS_2_WARNING=1 $(PYTHON_TOOLS)/mkdocs build --strict --config-file tools/site/mkdocs.yml

figures: python ## Draw the figures of the README, the tutorial and the orbits again, in docs/figures
	$(PYTHON_TOOLS)/python tools/site/figures.py

paper: build python ## Check the paper's claims and draw its figures, in out/paper or OUT; QUICK=1 is coarser
	$(ENV) PYTHONPATH=tools $(PYTHON_TOOLS)/python -m paper --out "$(or $(OUT),out/paper)" \
		--jobs $(RANKS) $(if $(filter-out 0,$(QUICK)),--quick)

bench: build python ## Time the kernels, whole runs, a peer and version 0.1.0 on one core, into out/bench
	@mkdir -p out/bench
	test -x $(PEER)/python || $(PYTHON_TOOLS)/python -m venv $(dir $(PEER))
	$(PEER)/python -m pip install --quiet pybhpt
	$(CARGO) bench --quiet --locked --features bench --bench kernels > out/bench/kernels.csv
	$(ENV) OMP_NUM_THREADS=1 $(PYTHON_TOOLS)/python benches/bench.py --program $(PROGRAM) \
		--kernels out/bench/kernels.csv --peer $(PEER)/python --out out/bench
	$(ENV) OMP_NUM_THREADS=1 $(PYTHON_TOOLS)/python benches/gravity.py --program $(PROGRAM) \
		--peer $(PEER)/python --out out/bench
	mkdir -p $(RELEASED) && git archive $(RELEASE) | tar --extract --keep-newer-files --warning=none --directory=$(RELEASED)
	$(ENV) cd $(RELEASED) && CARGO_TARGET_DIR=target cargo build --quiet --release --locked
	$(ENV) $(PYTHON_TOOLS)/python benches/release.py --program $(PROGRAM) --out out/bench --earlier $(RELEASED)/$(PROGRAM)
	$(ENV) $(PYTHON_TOOLS)/python benches/release.py --program $(PROGRAM) --out out/bench

claims: build python ## Print the manual's figures that no test or other target makes
	test -x $(PEER)/python || $(PYTHON_TOOLS)/python -m venv $(dir $(PEER))
	$(PEER)/python -m pip install --quiet pybhpt 'scipy>=1.15'
	$(PEER)/python benches/peer_isco.py
	$(ENV) $(PYTHON_TOOLS)/python benches/claims.py

validate: ## Run the long checks of the error bars: 1000 random orbits, and those of the other fields
	@tools/setup.sh build
	$(CARGO) test --release --locked --lib computation::tests::long -- --ignored --nocapture

validate-motion: build ## Check self-consistent motion as epsilon goes to 0, and draw its figure, in out/motion
	@tools/setup.sh paper
	$(ENV) $(EXTENSION)
	$(ENV) $(PYTHON_TOOLS)/python tools/checks/motion.py $(PROGRAM) out/motion

calibrate: ## Fit the spectral solver's first guess of a resolution, and check the predicted cost
	@tools/setup.sh build
	$(CARGO) test --release --locked --lib fit_the_first_rung -- --ignored --nocapture

table: build ## Make the built-in force tables again, or only TABLES, in out/table, and pack them
	@mkdir -p out/table
	@for table in $(or $(TABLES),force-table electromagnetic-table); do \
		$(MPIRUN) $(PROGRAM) survey inputs/$$table.yaml -o out/table/$$table.h5 --overwrite || exit; done
	$(MAKE) pack

pack: build ## Put each table in out/table into data/, in the form that is built in
	@ls out/table/*.h5 >/dev/null 2>&1 || { printf 'error: out/table has no table\nhelp: run `make table`\n' >&2; exit 1; }
	$(ENV) for table in out/table/*.h5; do $(PROGRAM) pack $$table && mv $${table%.h5}.bin data || exit; done

install: ## Install the program in ~/.cargo/bin, or in PREFIX/bin
	@tools/setup.sh build
	$(CARGO) install --locked --path . $(if $(PREFIX),--root "$(PREFIX)")

test: check test-library ## Run the checks, and every test that needs no SLURM
	$(CARGO) test --release --locked
	$(ENV) $(EXTENSION)
	$(ENV) $(PYTHON_TOOLS)/pytest --quiet tools/tests

check: ## Run the formatters' checks and the linters
	@tools/setup.sh test
	$(CARGO) fmt --check
	$(CARGO) clippy --release --locked --all-targets --all-features -- --deny warnings
	$(PYTHON_TOOLS)/shellcheck $(SHELL_SCRIPTS)
	$(PYTHON_TOOLS)/ruff check .
	$(PYTHON_TOOLS)/ruff format --check .
	$(PYTHON_TOOLS)/mypy --config-file tools/pyproject.toml

# The crate itself is not optimized here, which saves more time than these few tests take.
LIBRARY := --release --locked --no-default-features --config profile.release.package.scalarforce.opt-level=0

test-library: ## Build and test the library without MPI and HDF5
	@tools/setup.sh build
	$(ENV) crates=$$(cargo tree --locked --no-default-features --prefix none) && \
		! echo "$$crates" | grep -Ei '^[^ ]*(mpi\b|hdf5)'
	$(CARGO) test $(LIBRARY) --lib -- world_line:: mode_sum:: library::

test-slurm: ## Test the job scripts on a private SLURM, and a run across two hosts
	@tools/setup.sh slurm
	$(CARGO) test --release --locked --test end_to_end testbed:: -- --ignored

test-mpi: ## Build and run the tests of several ranks with conda-forge's Open MPI 5 and MPICH, or with MPI
	tools/test-mpi.sh $(or $(MPI),openmpi mpich)

test-table: ## Compare each built-in force table with 30 random orbits run directly
	@tools/setup.sh build
	$(CARGO) test --release --locked --lib thirty_random_orbits -- --ignored --nocapture --test-threads 1

test-install: ## Install from the package, from git and from a wheel, and run each outside the checkout
	@tools/setup.sh build
	$(ENV) tools/test-install.sh

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F '|' '{ printf "make %-14s %s\n", $$1, $$2 }'
