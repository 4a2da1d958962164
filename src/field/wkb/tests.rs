use super::*;
use crate::field::tests::points;

#[test]
fn series_equals_its_plain_twin() {
    // No field has so many terms. Between them they use every input.
    let correction: Correction = &[&[-0.25, 2.0], &[1.0, 0.0, -7.0]];
    for (n, (world_line, point)) in points().into_iter().step_by(4).enumerate() {
        let line = world_line.series(&point);
        let (f, turning) = (line.f.cut(), line.phi.derivative().cut());
        let source = |is_odd| WkbSource { is_odd, psi: vec![f, turning], slope: vec![turning, f] };
        let sources = [source(false), source(true)];
        let Sums { plain, turned, polar, .. } =
            field_series::<2, 1>(&line, correction, &sources, 2)[n % 2];
        let twin = plain::field_series(&line, correction, &sources[n % 2]);
        let tuned = [plain, turned, polar].map(|sum| [sum.psi, sum.dpsi_dt[0], sum.dpsi_drstar[0]]);
        for (tuned, twin) in tuned.as_flattened().iter().zip(twin.as_flattened()) {
            for (k, (tuned, twin)) in tuned.0.iter().zip(twin).enumerate() {
                assert!((tuned - twin).abs() < 1e-11 * (1.0 + twin.abs()), "{k}: {tuned} {twin}");
            }
        }
    }
}
