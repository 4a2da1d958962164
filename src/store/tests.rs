//! The store holds a field and a world line that it has never seen.

use std::sync::atomic::AtomicBool;

use super::*;
use crate::computation::Results;
use crate::computation::tests::toy::toy_computation;
use crate::executor::{Origin, Row, Threads};
use crate::layout::run::{Header, Stage};

#[test]
fn a_toy_field_on_a_toy_world_line_is_stored_and_summed_again_from_its_file() {
    let (computation, never) = (toy_computation(8.0, 0.01), AtomicBool::new(false));
    let mut threads = Threads::new(1, &never);
    let solution = threads.solve(&computation).unwrap();
    let header = Header { input: "a toy".into(), modes_input: "a toy".into() };
    let mut run = RunFile::new(header, solution.list);
    for (index, row) in run.rows.iter_mut().enumerate() {
        let origin = Origin { round: 0, block: 0, rank: 0, seconds: 0.0 };
        *row = Some(Row { result: threads.get(index).unwrap().into_owned(), origin });
    }
    let folder = tempfile::tempdir().unwrap();
    let (path, reduction) = (folder.path().join("toy.h5"), solution.reduction.unwrap());
    let stage = Stage::Complete(Some(&reduction));
    run.write(&Output::claim(&path).unwrap(), &computation, stage).unwrap();

    // Rows that stay on the disk are copied from the old file to the new one, and read from there.
    let (mut stored, is_complete) = RunFile::read_holding(&path, 0.0).unwrap();
    stored.write(&Output::claim(&path).unwrap(), &computation, stage).unwrap();
    stored.check_belongs_to(&computation, &path).unwrap();
    let again = computation.sum(&stored.list, &stored, &never).unwrap().reduction.unwrap();
    assert!(is_complete);
    assert_eq!(format!("{again:?}"), format!("{reduction:?}"));

    let file = hdf5::File::open(&path).unwrap();
    let toy = &reduction.quantities[0];
    assert_eq!(file.group("force").unwrap().datasets().unwrap().len(), 1);
    assert_eq!(hdf::values::<f64>(&file, "force/S").unwrap(), toy.values());
    assert_eq!(hdf::values::<f64>(&file, "error/S").unwrap(), toy.bars());
    assert_eq!(hdf::values::<u32>(&file, "modes/m").unwrap()[..5], [0, 1, 0, 1, 2]);
    assert_eq!(hdf::text(&file.group("trajectory").unwrap(), "kind").unwrap(), "accelerated");
}
