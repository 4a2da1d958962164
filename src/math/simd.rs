//! The choice of vector instructions, made at run time because the nodes of a cluster differ.

use std::sync::OnceLock;

use pulp::{Arch, WithSimd};

/// The environment variable that names the instruction set to use in place of the widest.
const OVERRIDE: &str = "SCALARFORCE_SIMD";

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet {
    name: &'static str,
    arch: Arch,
}

impl InstructionSet {
    /// Every set that this processor has, the widest first and the portable one last.
    pub fn available() -> Vec<Self> {
        let candidates = [
            #[cfg(target_arch = "x86_64")]
            ("avx512", pulp::x86::V4::try_new().map(Arch::V4)),
            #[cfg(target_arch = "x86_64")]
            ("avx2", pulp::x86::V3::try_new().map(Arch::V3)),
            #[cfg(target_arch = "aarch64")]
            ("neon", pulp::aarch64::Neon::try_new().map(Arch::Neon)),
            ("portable", Some(Arch::Scalar)),
        ];
        candidates.into_iter().filter_map(|(name, arch)| Some(Self { name, arch: arch? })).collect()
    }

    /// The widest set, or the one that `SCALARFORCE_SIMD` names.
    pub fn best() -> Self {
        static BEST: OnceLock<InstructionSet> = OnceLock::new();
        *BEST.get_or_init(|| {
            let sets = Self::available();
            let Ok(wanted) = std::env::var(OVERRIDE) else { return sets[0] };
            let named = sets.iter().find(|set| set.name.eq_ignore_ascii_case(&wanted));
            named.copied().unwrap_or_else(|| {
                let names: Vec<_> = sets.iter().map(|set| set.name).collect();
                log::warn!("{OVERRIDE}={wanted} is none of {names:?}; using {}", names[0]);
                sets[0]
            })
        })
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn name(self) -> &'static str {
        self.name
    }

    /// About how much faster its cores evolve a mode than the one with AVX2 that costs refer to.
    #[cfg(feature = "cluster")]
    pub fn speedup(self) -> f64 {
        if self.name == "avx512" { 1.7 } else { 1.0 }
    }

    /// Runs `kernel` compiled for this set. All that it calls must be `#[inline(always)]`,
    /// or that part is compiled for the baseline processor and runs many times slower.
    #[inline(always)]
    pub fn run<Kernel: WithSimd>(self, kernel: Kernel) -> Kernel::Output {
        self.arch.dispatch(kernel)
    }
}
