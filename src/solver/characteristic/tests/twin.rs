//! The tuned path against its plain twin, and the counts of its work.

use super::super::grid::CharacteristicGrid;
use super::super::run::{GridDrive, GridResult, GridRun};
use super::super::start_up::{StartUpWindow, Switch};
use super::super::{plain, pulse};
use super::*;
use crate::job::Scheme;
use crate::math::simd::InstructionSet;

const ABRUPT: GridDrive =
    GridDrive::Charge(StartUpWindow { on: Switch { start: -60.3, end: -60.3 }, off: None });

fn block(l: u32) -> Vec<Mode> {
    (l % 2..=l).step_by(2).map(|m| Mode { l, m }).collect()
}

fn tuned(run: GridRun, modes: &[Mode], times: &[f64], set: InstructionSet) -> GridResult {
    run.evolve(modes, times, set, &AtomicBool::new(false)).unwrap()
}

/// The runs are long enough for several bands, several strips and the inner boundary.
#[test]
fn every_instruction_set_agrees_with_the_plain_twin() {
    let between = GridDrive::Charge(StartUpWindow {
        on: Switch { start: -60.0, end: -20.0 },
        off: Some(Switch::abrupt(30.1)),
    });
    let fast = OrbitSpec::FromInfinity { v_inf: 0.95, b: 7.0, chi0: None, r0: None };
    for (orbit, drive, scheme) in [
        (elements(7.2, 0.5), ABRUPT, Scheme::Fourth),
        (elements(7.2, 0.5), ABRUPT, Scheme::Mixed),
        (elements(6.0, 0.0), ABRUPT, Scheme::Second),
        (elements(6.0, 0.0), between, Scheme::Fourth),
        (fast, ABRUPT, Scheme::Fourth),
        (OBSERVER, GridDrive::Pulse(PULSE), Scheme::Fourth),
    ] {
        let world_line = &*Trajectory::new(&orbit).unwrap().into_world_line();
        let grid = CharacteristicGrid { h: 0.11, origin: pulse::corner() };
        let run = GridRun { world_line, l: 8, scheme, grid, drive };
        let (modes, times) = (block(8), [130.0, 0.0, 12.7, 35.5, 35.6]);
        let twins: Vec<_> = modes.iter().map(|&mode| plain::evolve(run, mode, &times)).collect();
        for set in InstructionSet::available() {
            println!("{} on {orbit:?}", set.name());
            let outcome = tuned(run, &modes, &times, set);
            for (field, twin) in outcome.fields.iter().zip(&twins) {
                assert_eq!(outcome.cells, twin.cells);
                assert!(field[3].psi.norm() > 1e-7);
                for (&a, &b) in field.iter().zip(&twin.fields[0]) {
                    assert!(sizes(a - b).iter().all(|&gap| gap < 2e-13), "{a:?} against {b:?}");
                }
            }
        }
    }
}

#[test]
fn a_mode_has_the_same_bits_in_any_company() {
    let world_line = &*Trajectory::new(&PLUNGE).unwrap().into_world_line();
    let run = GridRun {
        world_line,
        l: 12,
        scheme: Scheme::Fourth,
        grid: CharacteristicGrid { h: 0.1, origin: 0.0 },
        drive: ABRUPT,
    };
    let (modes, times) = (block(12), [0.0, 9.0]);
    for set in InstructionSet::available() {
        let together = tuned(run, &modes, &times, set).fields;
        for part in [0..1, 6..7, 1..4, 2..7] {
            assert_eq!(tuned(run, &modes[part.clone()], &times, set).fields, together[part]);
        }
    }
}

#[test]
fn only_the_causal_diamond_outside_the_inner_boundary_is_updated() {
    let world_line = &*Trajectory::new(&elements(6.0, 0.0)).unwrap().into_world_line();
    let grid = CharacteristicGrid { h: 1.0 / 32.0, origin: 0.0 };
    let run = GridRun { world_line, l: 0, scheme: Scheme::Fourth, grid, drive: ABRUPT };
    let cells = tuned(run, &block(0), &[339.7], InstructionSet::best()).cells as f64;
    // A diamond 400 M high, less its corner inside r* = −73. A cell has the area 2h².
    let area = 0.5 * 400.0 * 400.0 - (200.0 - 73.0 - pulse::corner()).powi(2);
    assert!((cells / (area * 512.0) - 1.0).abs() < 0.015, "{cells}");
    assert!((cells / run.domain_for(&[339.7]).cells() - 1.0).abs() < 1e-4);
}

#[test]
fn default_run_keeps_to_its_count_of_cells() {
    let solver = solver(&elements(7.2, 0.5), &times(0.0, 402.0, 128), Default::default(), None);
    let (mut fine, mut all) = (0.0, 0.0);
    for l in 0..=16 {
        for stage in solver.stages(l) {
            let cells = |run: GridRun| run.domain_for(&solver.times[stage.samples.clone()]).cells();
            fine += cells(stage.fine);
            all += stage.runs().map(cells).sum::<f64>();
        }
    }
    assert!(all < 4.2e9, "{all:e} cells");
    assert!(all < 1.35 * fine, "the error estimates take {:e} cells of {all:e}", all - fine);
}
