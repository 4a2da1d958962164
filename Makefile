# Each target first installs what it needs and does not find; see docs/install.md.
# QUICK=1 gives each long target a form that takes seconds, and that writes only to out/ and target/.

.DEFAULT_GOAL := build
.NOTPARALLEL:

PROGRAM := target/release/scalarforce
RANKS ?= $(shell env -u OMP_NUM_THREADS nproc)
LAUNCHER ?= mpirun

# The scripts and the tests find QUICK=1 in their environment, or no QUICK at all.
ifeq ($(filter-out 0,$(QUICK)),)
override QUICK :=
unexport QUICK
else
override QUICK := 1
export QUICK
endif
# The results of a quick form are kept apart from the real ones.
RESULTS := out$(if $(QUICK),/quick)

# The set-up leaves in .setup/env where it found Rust and the libraries.
ENV := . ./.setup/env &&
CARGO := $(ENV) CARGO_TARGET_DIR=target cargo
PYTHON_TOOLS := .venv/bin
# Builds the Python package's extension in place, beside the program and from the same dependencies.
EXTENSION := cd tools && env -u CONDA_PREFIX VIRTUAL_ENV="$(CURDIR)/.venv" CARGO_TARGET_DIR=../target ../.venv/bin/maturin develop --quiet
PEER := out/bench/peer/bin
READERS := out/waveforms/readers/bin
# Version 0.2.0, which `make bench` compares with.
RELEASE := c5c7607
RELEASED := out/bench/$(RELEASE)
BENCH := $(RESULTS)/bench
SHELL_SCRIPTS := $(wildcard .ci/* tools/*.sh tools/site/*.sh jobscripts/*.sbatch tests/*/*/*.sh)

# Lets Open MPI 4 or 5 start a rank on every hardware thread, as root and in a container too.
MPIRUN := $(ENV) \
	OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
	OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
	OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none \
	OMPI_MCA_btl_vader_single_copy_mechanism=none \
	$(LAUNCHER) -n $(RANKS)

# Runs the ignored unit tests whose names contain $(1). Cargo itself is content if there is none.
LONG_TESTS = $(CARGO) test --release --locked --lib $(1) -- --ignored --list | grep ': test$$' && \
	$(CARGO) test --release --locked --lib $(1) -- --ignored --nocapture

.PHONY: build run python docs reference figures bench claims validate validate-motion validate-waveforms calibrate paper table pack install test check test-library test-slurm test-mpi test-table test-install help

build: ## Build target/release/scalarforce
	@tools/setup.sh build
	$(CARGO) build --release --locked

# Small enough for the build of `make test-mpi QUICK=1`, which is not optimized.
SMALL_RUN := --set l_max=2 --set tolerance= --set 'samples={chi: [0]}' \
	--set 'solver={method: characteristic, points_per_M: 2, warm_up: 50}'

run: build ## Run inputs/eccentric.yaml on all cores, or on RANKS, into out/eccentric.h5
	@mkdir -p $(RESULTS)
	@$(MPIRUN) $(PROGRAM) run inputs/eccentric.yaml -o $(RESULTS)/eccentric.h5 --overwrite \
		$(if $(QUICK),$(SMALL_RUN))

python: ## Build the Python package into .venv, with no MPI or HDF5
	@tools/setup.sh python
	. ./.setup/python-env && $(EXTENSION)

docs: ## Build the manual's site, in out/site
	@tools/setup.sh docs
	NO_MKDOCS_2_WARNING=1 $(PYTHON_TOOLS)/mkdocs build --strict --config-file tools/site/mkdocs.yml

reference: python ## Write docs/python-reference.md again from the docstrings
	$(PYTHON_TOOLS)/python tools/site/reference.py

figures: build python ## Run the manual's examples, and put their figures in docs/figures
	$(ENV) $(PYTHON_TOOLS)/python tools/site/figures.py $(PROGRAM) $(if $(QUICK),$(RESULTS),docs)/figures

paper: build python ## Check the paper's claims and draw its figures, in out/paper or OUT; QUICK=1 is coarser
	$(ENV) PYTHONPATH=tools $(PYTHON_TOOLS)/python -m paper --out "$(or $(OUT),out/paper)" \
		--jobs $(RANKS) $(if $(QUICK),--quick)

bench: build python ## Time the kernels, whole runs, a peer and version 0.2.0 on one core, into out/bench
	@mkdir -p $(BENCH)
	test -x $(PEER)/python || $(PYTHON_TOOLS)/python -m venv $(dir $(PEER))
	$(PEER)/python -m pip install --quiet pybhpt
	$(CARGO) bench --quiet --locked --bench kernels > $(BENCH)/kernels.csv
	$(ENV) OMP_NUM_THREADS=1 $(PYTHON_TOOLS)/python benches/bench.py --program $(PROGRAM) \
		--kernels $(BENCH)/kernels.csv --peer $(PEER)/python --out $(BENCH)
	$(ENV) OMP_NUM_THREADS=1 $(PYTHON_TOOLS)/python benches/gravity.py --program $(PROGRAM) \
		--peer $(PEER)/python --out $(BENCH)
	$(ENV) $(PYTHON_TOOLS)/python benches/observables.py --program $(PROGRAM) --out $(BENCH)
# The quick form compares the program with itself, which saves a build.
ifndef QUICK
	mkdir -p $(RELEASED) && git archive $(RELEASE) | tar --extract --keep-newer-files --warning=none --directory=$(RELEASED)
	$(ENV) cd $(RELEASED) && CARGO_TARGET_DIR=target cargo build --quiet --release --locked
endif
	$(ENV) for script in merger release; do \
		$(PYTHON_TOOLS)/python benches/$$script.py --program $(PROGRAM) --out $(BENCH) \
			--earlier $(if $(QUICK),.,$(RELEASED))/$(PROGRAM) || exit; done

claims: build python ## Print the manual's figures that no test or other target makes
	test -x $(PEER)/python || $(PYTHON_TOOLS)/python -m venv $(dir $(PEER))
	$(PEER)/python -m pip install --quiet pybhpt 'scipy>=1.15'
	$(PEER)/python benches/peer_isco.py
	$(ENV) $(PYTHON_TOOLS)/python benches/claims.py

validate: ## Run the long checks of the error bars: 1000 random orbits, and those of the other fields
	@tools/setup.sh build
	$(call LONG_TESTS,computation::tests::long)

validate-motion: build python ## Check self-consistent motion as epsilon goes to 0, and draw its figure, in out/motion
	$(ENV) $(PYTHON_TOOLS)/python tools/checks/motion.py $(PROGRAM) $(RESULTS)/motion

validate-waveforms: python ## Have PyCBC and sxs read the exports, and compare the harmonics with pybhpt's
ifndef QUICK
	test -x $(READERS)/python || $(PYTHON_TOOLS)/python -m venv $(dir $(READERS))
	$(READERS)/python -m pip install --quiet h5py pybhpt pycbc sxs
endif
	PYTHONPATH=tools $(if $(QUICK),$(PYTHON_TOOLS),$(READERS))/python tools/checks/waveforms.py $(RESULTS)/waveforms

calibrate: ## Fit the spectral solver's first guess of a resolution, and check the predicted cost
	@tools/setup.sh build
	$(call LONG_TESTS,computation::tests::calibration)

SMALL_GRID := --set grid.p_nodes=3 --set grid.e_nodes=3 --set grid.held_out=4 --set samples.count=8 --set tolerance=1e-2

table: build ## Make the built-in force tables again, or only TABLES, in out/table, and pack them
	@mkdir -p $(RESULTS)/table
	@for table in $(or $(TABLES),force-table electromagnetic-table gravitational-table); do \
		$(MPIRUN) $(PROGRAM) survey inputs/$$table.yaml -o $(RESULTS)/table/$$table.h5 --overwrite \
			$(if $(QUICK),$(SMALL_GRID)) || exit; done
	$(MAKE) pack

pack: build ## Put each table in out/table into data/, in the form that is built in
	@ls $(RESULTS)/table/*.h5 >/dev/null 2>&1 || \
		{ printf 'error: $(RESULTS)/table has no table\nhelp: run `make table` first\n' >&2; exit 1; }
	$(ENV) for table in $(RESULTS)/table/*.h5; do \
		$(PROGRAM) pack $$table && mv $${table%.h5}.bin $(if $(QUICK),$(RESULTS),data) || exit; done

install: ## Install the program in ~/.cargo/bin, or in PREFIX/bin
	@tools/setup.sh build
	$(CARGO) install --locked --path . $(if $(PREFIX),--root "$(PREFIX)",$(if $(QUICK),--root $(RESULTS)))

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
	$(PYTHON_TOOLS)/python tools/checks/targets.py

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
	tools/test-mpi.sh $(or $(MPI),$(if $(QUICK),,openmpi) mpich)

test-table: ## Compare each built-in force table with 30 random orbits run directly
	@tools/setup.sh build
	$(call LONG_TESTS,thirty_random_orbits) --test-threads 1

test-install: ## Install from the package, from git and from a wheel, and run each outside the checkout
	@tools/setup.sh build
	$(ENV) tools/test-install.sh

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F '|' '{ printf "make %-15s %s\n", $$1, $$2 }'
