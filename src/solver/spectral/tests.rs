use pulp::{Simd, WithSimd};

use std::f64::consts::PI;

use num_complex::Complex64;

use super::coefficients::Coefficients;
use super::inner_boundary::InnerBoundary;
use super::kernel::Kernel;
use super::rays::{Cone, Maps, Pursuit};
use super::resolution::Resolution;
use super::start::Ramp;
use super::*;
use crate::field::{Field, FieldKind, Scalar};
use crate::job::SpectralOptions;
use crate::math::harmonics;
use crate::math::lanes::Lanes;
use crate::math::lobatto::Collocation;
use crate::math::peak;
use crate::math::simd::InstructionSet;
use crate::mode::FieldValue;
use crate::world_line::{OrbitSpec, Sampling, Trajectory};
use std::sync::Arc;

const PAPER_ORBIT: OrbitSpec = OrbitSpec::Elements { p: 7.2, e: 0.5, chi0: None };
static NEVER: AtomicBool = AtomicBool::new(false);

fn solver(orbit: OrbitSpec, times: &[f64], warm_up: Option<f64>) -> Spectral {
    let world_line = Trajectory::new(&orbit).unwrap().into_world_line();
    let request = crate::solver::Request::at(times.to_vec());
    Spectral::new(world_line, Arc::new(Scalar), &request, SpectralOptions::default(), warm_up)
}

fn goal(error: f64) -> Accuracy {
    Accuracy { discretization: error, transient: error }
}

fn evolve(solver: &Spectral, l: u32, m: u32, error: f64) -> ModeField {
    solver.evolve(&[Mode { l, m }], goal(error), &NEVER).unwrap().remove(0)
}

fn size(value: FieldValue) -> f64 {
    value.psi.norm() + value.dpsi_dt.norm() + value.dpsi_drstar.norm()
}

#[test]
fn modes_match_the_frequency_domain() {
    let solver = solver(PAPER_ORBIT, &[77.58902099316964], None);
    for row in crate::reference::table("modes-7.2-0.5") {
        let field = evolve(&solver, row["l"] as u32, row["m"] as u32, 1e-11);
        let known = |name| Complex64::new(row[&format!("{name}_re")], row[&format!("{name}_im")]);
        let (psi, dpsi_dt, dpsi_drstar) = (known("psi"), known("dpsi_dt"), known("dpsi_drstar"));
        let error = size(field.particle[0].value[0] - FieldValue { psi, dpsi_dt, dpsi_drstar });
        let bar = size(field.particle[0].discretization[0]) + size(field.particle[0].transient[0]);
        // The table has twelve digits.
        assert!(error < bar + 1e-11 && bar < 2e-9, "{row:?}: {error:e} against {bar:e}");
    }
}

struct Rate<'a>(Kernel, &'a mut Cone, &'a [Lanes], &'a Coefficients);

impl WithSimd for Rate<'_> {
    type Output = Vec<Lanes>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Vec<Lanes> {
        self.1.move_to(simd, self.3.apex());
        // The field is reached as a later stage would be: from a quarter of it.
        let (whole, mut first) =
            (Ramp { strength: 1.0, rate: 0.0 }, vec![Lanes::default(); self.2.len()]);
        first.iter_mut().zip(self.2).for_each(|(first, field)| first.add_scaled(0.25, *field));
        let at = (self.3, &Default::default());
        self.0.begin_step(simd, self.1, &first);
        self.0.rate(simd, self.1, at, whole, 0);
        self.0.set_stage(simd, self.1, 1, |j, _| self.2[j].load(simd) * 0.75);
        self.0.rate(simd, self.1, at, whole, 1);
        self.0.rays.iter().flat_map(|ray| &ray.nodes).map(|node| node.rates[1]).collect()
    }
}

#[test]
fn kernel_equals_its_plain_twin_on_every_instruction_set() {
    let world_line = Trajectory::new(&PAPER_ORBIT).unwrap().into_world_line();
    let particle = world_line.at(130.0);
    let modes = [(3, 1), (3, 3), (4, 0), (4, 2)].map(|(l, m)| Mode { l, m });
    let mut random = fastrand::Rng::with_seed(7);
    // These sizes use every height of tile.
    for (roots, nodes) in (0..).zip([[6, 10], [14, 18], [20, 8], [26, 12]]) {
        let grids = nodes.map(Collocation::new);
        let boundary = InnerBoundary {
            fraction: 0.1,
            nearest: 5.0,
            power: 0.0,
            onset: 1e3,
            has_interior: false,
        };
        let (power, pursuit) = (1 + roots / 2, Pursuit { most: f64::from(roots % 2), radius: 9.0 });
        let maps = Maps { crowding: 1.5, power, roots, boundary, pursuit, fixed_gap: None };
        let g = |t: f64| {
            let at = world_line.at(130.0 + t);
            pursuit.most / (1.0 + (at.du_dt / at.dv_dt).powi(4)) / (1.0 + (9.0 / at.r).powi(2))
        };
        let change = |h: f64| g(0.5 * h) - g(-0.5 * h);
        let g = [g(0.0), (45.0 * change(1.0) - 9.0 * change(2.0) + change(3.0)) / 30.0];
        let mut cone = Cone::new([&grids[0].nodes, &grids[1].nodes], &maps);
        let mut field: Vec<Lanes> = (0..nodes[0] + nodes[1])
            .map(|_| Lanes(std::array::from_fn(|_| random.f64())))
            .collect();
        field[nodes[0] + nodes[1] - 1] = field[nodes[0] - 1];
        let at = Coefficients::new(&Scalar, &modes, maps, &particle);
        for set in InstructionSet::available() {
            let tuned =
                set.run(Rate(Kernel::new(&Scalar, modes, nodes, false), &mut cone, &field, &at));
            for (lane, &mode) in modes.iter().enumerate() {
                let psi = <[_; 2]>::from(field.split_at(nodes[0]))
                    .map(|ray| ray.iter().map(|node| node.pair(lane)).collect());
                let maps =
                    plain::PlainMaps { kappa: 1.5, p: power.into(), k: (1 << roots).into(), g };
                let plain = plain::rate(&Scalar, mode, &particle, &grids, maps, &psi).concat();
                for (tuned, plain) in tuned.iter().zip(plain) {
                    let difference = (tuned.pair(lane) - plain).norm();
                    assert!(difference < 1e-12, "{}, {nodes:?}: {difference:e}", set.name());
                }
            }
        }
    }
}

#[test]
fn error_falls_exponentially_with_the_nodes() {
    let solver = solver(PAPER_ORBIT, &[77.58902099316964], None);
    let table = crate::reference::table("modes-7.2-0.5");
    let row = table.iter().max_by(|a, b| (a["l"] + a["m"]).total_cmp(&(b["l"] + b["m"]))).unwrap();
    let mode = Mode { l: row["l"] as u32, m: row["m"] as u32 };
    let plan = GroupPlan::new(&solver, mode, goal(1e-12));
    let (sample, lane) =
        (&solver.timeline.samples[0], plan.modes.iter().position(|&one| one == mode));
    let phase =
        Complex64::from_polar(Scalar.amplitude(mode), -f64::from(mode.m) * sample.particle.phi);
    let errors = [8, 12, 16].map(|count| {
        let history =
            plan.evolution(Resolution { nodes: [count; 2], ..plan.first_level }).run(&NEVER);
        let found = history.unwrap().snapshots[sample.place].at_particle(lane.unwrap()) * phase;
        (found.psi - Complex64::new(row["psi_re"], row["psi_im"])).norm()
    });
    // A power of the spacing would gain less from the second four nodes than from the first.
    let gains = [errors[0] / errors[1], errors[1] / errors[2]];
    assert!(gains[0] > 100.0 && gains[1] > gains[0], "{mode:?}: {errors:?}");
}

#[test]
fn a_goal_below_rounding_ends_the_climb_and_widens_the_estimate() {
    let solver = solver(OrbitSpec::Elements { p: 8.0, e: 0.0, chi0: None }, &[0.0], None);
    let plan = GroupPlan::new(&solver, Mode { l: 9, m: 9 }, goal(1e-17));
    let evolutions = solver.converge(&plan, 1e-17, &NEVER).unwrap();
    assert!(
        evolutions.extra_levels <= 3 && evolutions.error_factor > 1.0,
        "{}",
        evolutions.extra_levels
    );
}

#[test]
fn a_boundary_leaves_the_static_field_of_a_wide_orbit_exact() {
    // ψ_20 = 4π Y_20 (dτ/dt) r P₂(r − 1) Q₂(r − 1) at the particle.
    let (r, z) = (2000.0, 1999.0_f64);
    let solver = solver(OrbitSpec::Elements { p: r, e: 0.0, chi0: None }, &[0.0], None);
    let plan = GroupPlan::new(&solver, Mode { l: 2, m: 0 }, goal(1e-8));
    assert!(r * plan.first_level.maps.boundary.fraction_at(r).0 > 10.0, "the boundary is not up");
    let q2 = 2.0 / (15.0 * z.powi(3)) * (1.0 + 6.0 / (7.0 * z * z));
    let exact = 4.0
        * PI
        * harmonics::equatorial(2, 0)
        * (1.0 - 3.0 / r).sqrt()
        * r
        * (1.5 * z * z - 0.5)
        * q2;
    assert!((evolve(&solver, 2, 0, 1e-8).particle[0].value[0].psi - exact).norm() < 1e-8);
}

#[test]
fn an_interior_gives_what_a_ray_down_to_the_horizon_does_for_every_potential() {
    let orbit = OrbitSpec::FromInfinity { v_inf: 0.3, b: 150.0, chi0: None, r0: None };
    let world_line = Trajectory::new(&orbit).unwrap().into_world_line();
    let request = crate::solver::Request::at(vec![-300.0, 0.0, 300.0]);
    let fields = [
        (FieldKind::Scalar, 0),
        (FieldKind::Scalar, 1),
        (FieldKind::Electromagnetic, 1),
        (FieldKind::Gravitational, 2),
    ];
    for (field, l) in fields {
        let options = SpectralOptions::default();
        let solver =
            Spectral::new(world_line.clone(), field.field(), &request, options.clone(), None);
        let goal = Accuracy { discretization: 1e-10, transient: 1e-7 };
        let plan = GroupPlan::new(&solver, Mode { l, m: l }, goal);
        let high = plan.first_level.finer(&options);
        assert!(high.maps.boundary.has_interior && high.maps.boundary.fraction > 0.1);
        let boundary =
            InnerBoundary { fraction: 1e-6, onset: 3e3, has_interior: false, ..high.maps.boundary };
        let maps = Maps { roots: 2, boundary, ..high.maps };
        let low = Resolution { maps, ..high.on([high.nodes[0], 44]) };
        let [high, low] = [high, low].map(|level| plan.evolution(level).run(&NEVER).unwrap());
        let pairs = || high.snapshots.iter().zip(&low.snapshots);
        for lane in 0..4 {
            let at_particle =
                peak(pairs().map(|(a, b)| size(a.at_particle(lane) - b.at_particle(lane))));
            let at_horizon = |snapshot: &snapshot::Snapshot| snapshot.reading.ends[1][0].pair(lane);
            let gap = peak(pairs().map(|(a, b)| (at_horizon(a) - at_horizon(b)).norm()))
                / peak(low.snapshots.iter().map(|snapshot| at_horizon(snapshot).norm()));
            // The monopole's two starts differ, and so do their transients.
            let allowed = if l == 0 { 1e-8 } else { 2e-12 };
            assert!(at_particle < allowed && gap < 1e-4, "l = {l}: {at_particle:e}, {gap:e}");
        }
        assert!(high.operations < 0.2 * low.operations, "l = {l}");
    }
}

#[test]
fn a_power_map_gives_what_crowding_does_on_a_fast_passage_with_fewer_nodes() {
    let orbit = OrbitSpec::FromInfinity { v_inf: 0.7, b: 30.0, chi0: None, r0: None };
    let solver = solver(orbit, &[-100.0, 0.0, 100.0], None);
    let plan = GroupPlan::new(&solver, Mode { l: 10, m: 10 }, goal(1e-10));
    let own = plan.first_level;
    assert!(own.maps.power > 1 && own.nodes[0] <= 40, "{own:?}");
    let maps = Maps { crowding: 9.0, power: 1, ..own.maps };
    let crowded = Resolution { maps, nodes: [72, own.nodes[1]], ..own };
    let [own, crowded] = [own, crowded].map(|level| plan.evolution(level).run(&NEVER).unwrap());
    let pairs = own.snapshots.iter().zip(&crowded.snapshots);
    let difference = peak(pairs.map(|(a, b)| size(a.at_particle(3) - b.at_particle(3))));
    assert!(difference < 2e-12, "{difference:e}");
}

#[test]
fn a_short_warm_up_is_within_its_transient_estimate() {
    let times = [0.0, 40.0, 300.0];
    let (settled, hurried) =
        (solver(PAPER_ORBIT, &times, None), solver(PAPER_ORBIT, &times, Some(30.0)));
    for (l, m) in [(0, 0), (1, 1), (4, 0), (7, 7)] {
        let (exact, found) = (evolve(&settled, l, m, 1e-10), evolve(&hurried, l, m, 1e-9));
        assert!(
            size(found.particle[0].value[0] - exact.particle[0].value[0]) > 1e-6,
            "30 M cannot be enough"
        );
        for i in 0..times.len() {
            let bar = size(found.particle[0].transient[i])
                + size(found.particle[0].discretization[i])
                + 1e-8;
            assert!(
                size(found.particle[0].value[i] - exact.particle[0].value[i]) < bar,
                "l = {l}, sample {i}"
            );
        }
    }
}

#[test]
fn estimates_cover_the_errors_of_single_modes_on_every_kind_of_orbit() {
    let orbits = [
        OrbitSpec::Elements { p: 8.5, e: 0.8, chi0: None },
        OrbitSpec::FromInfinity { v_inf: 0.3, b: 17.0, chi0: None, r0: None },
        OrbitSpec::FromInfinity { v_inf: 0.5, b: 6.0, chi0: None, r0: None },
        OrbitSpec::Constants { energy: 0.95, angular_momentum: 3.0, r0: 8.0 },
    ];
    for orbit in &orbits {
        let points = Trajectory::new(orbit)
            .unwrap()
            .into_world_line()
            .samples(&Sampling::Count(24))
            .unwrap();
        let solver =
            solver(orbit.clone(), &points.iter().map(|point| point.t).collect::<Vec<_>>(), None);
        for (l, m) in [(0, 0), (1, 1), (3, 3), (10, 4)] {
            let (exact, found) = (evolve(&solver, l, m, 1e-9), evolve(&solver, l, m, 1e-6));
            let worst =
                |value: &dyn Fn(usize) -> f64| (0..points.len()).map(value).fold(0.0, f64::max);
            let error = worst(&|i| size(found.particle[0].value[i] - exact.particle[0].value[i]));
            let bar = worst(&|i| {
                size(found.particle[0].discretization[i]) + size(found.particle[0].transient[i])
            });
            assert!(error < bar && bar < 1e-2, "{orbit:?}, l = {l}: {error:e} against {bar:e}");
        }
    }
}

/// What its preludes change in the last mode of a group, and the share of the work that is left.
fn effect_of_preludes(solver: &Spectral, mode: Mode, error: f64) -> (f64, f64) {
    let plan = GroupPlan::new(solver, mode, goal(error));
    let fixed = plan.first_level.on(plan.first_level.nodes);
    let [changing, fixed] =
        [plan.first_level, fixed].map(|resolution| plan.evolution(resolution).run(&NEVER).unwrap());
    let pairs = changing.snapshots.iter().zip(&fixed.snapshots);
    let difference = peak(pairs.map(|(a, b)| size(a.at_particle(3) - b.at_particle(3))));
    (difference, changing.operations / fixed.operations)
}

#[test]
fn fewer_nodes_on_the_way_in_save_most_of_the_work_and_stay_within_the_goal() {
    let orbit = OrbitSpec::FromInfinity { v_inf: 0.5, b: 10.0, chi0: None, r0: None };
    let solver = solver(orbit, &[-200.0, -8.0, 0.0, 10.0, 100.0], None);
    let (difference, work) = effect_of_preludes(&solver, Mode { l: 7, m: 7 }, 1e-8);
    // The difference cannot be rounding, since the two runs have other grids and steps. It is 2e-9 at
    // t = 100, where either has an error of 2e-7, and at most 2e-10 before. The work is 0.26: the outer
    // ray keeps its 32 nodes, and the inner one has 20 of its 54 only until t = −19.
    assert!(difference < 4e-9 && work < 0.3, "{difference:e}, {work}");
}

#[test]
fn fewer_nodes_in_the_distant_past_save_work_and_stay_within_the_goal() {
    let solver = solver(PAPER_ORBIT, &[-100.0, 0.0, 100.0], None);
    let (difference, work) = effect_of_preludes(&solver, Mode { l: 0, m: 0 }, 1e-10);
    assert!(difference < 3e-12 && work < 0.72, "{difference:e}, {work}");
}

#[test]
fn a_mode_does_not_depend_on_those_asked_for_with_it() {
    let solver = solver(PAPER_ORBIT, &[10.0, 20.0], None);
    let group: Vec<Mode> =
        Scalar.modes().starting_at(0).take(20).filter(|&mode| solver.group(mode) == 3).collect();
    let together = solver.evolve(&group, goal(1e-6), &NEVER).unwrap();
    assert_eq!(together[2], evolve(&solver, group[2].l, group[2].m, 1e-6));
}

#[test]
fn work_does_not_grow() {
    // Billions of operations in all the evolutions of a group, with 10 % to spare.
    let scattering = OrbitSpec::FromInfinity { v_inf: 0.2, b: 21.0, chi0: None, r0: None };
    let cases = [
        (PAPER_ORBIT, 0, 2.9),
        (PAPER_ORBIT, 3, 0.43),
        (PAPER_ORBIT, 16, 0.5),
        (scattering, 6, 1.46),
        (OrbitSpec::FromInfinity { v_inf: 0.45, b: 12.0, chi0: None, r0: None }, 13, 0.58),
        (OrbitSpec::FromInfinity { v_inf: 0.7, b: 30.0, chi0: None, r0: None }, 20, 1.22),
        (OrbitSpec::Elements { p: 1000.0, e: 0.5, chi0: None }, 1, 2.2),
    ];
    let found = cases.each_ref().map(|(orbit, l, _)| {
        let solver = solver(orbit.clone(), &[-300.0, 300.0], None);
        let plan = GroupPlan::new(&solver, Mode { l: *l, m: *l }, goal(1e-10));
        1e-9 * solver.converge(&plan, 1e-10, &NEVER).unwrap().operations
    });
    assert!(found.iter().zip(&cases).all(|(found, (.., most))| found <= most), "{found:?}");
}
