//! The multipoles of the force in a file, in the field's own components. They are NaN until summed.

use ndarray::Array2;
use num_complex::Complex64;

use crate::field::shape;
use crate::observables::reduction::{Reduction, Regularized};
use crate::observables::seam::Problem;
use crate::tree::Tree;

pub fn put(problem: &Problem, tree: &mut Tree, l_max: u32, reduction: Option<&Reduction>) {
    let (field, points) = (&problem.field, &problem.samples);
    let side = if field.gravity().is_some() {
        "as the mean of the two sides"
    } else {
        "in the limit from outside"
    };
    // Given a `value` of each quantity, by sample and ℓ.
    let mut components =
        |group: &str,
         about: &str,
         shape: &[usize],
         value: &dyn Fn(&Regularized, usize, usize) -> f64| {
            let rows = if shape.len() == 2 { shape[0] } else { 1 };
            for (index, component) in field.components().into_iter().enumerate() {
                let start = reduction.map_or(f64::NAN, |_| 0.0);
                let mut values =
                    Array2::from_elem((rows, points.len()), Complex64::new(start, start));
                for (i, point) in points.iter().enumerate() {
                    let Some(Reduction { quantities, .. }) = reduction else { break };
                    for (quantity, weight) in field.component_weights(index, point) {
                        for (l, sum) in values.column_mut(i).iter_mut().enumerate() {
                            *sum += weight * value(&quantities[quantity], i, l);
                        }
                    }
                }
                let about = format!("{about}, {side}, of {}", component.about);
                let path = format!("{group}/{}", component.name);
                match component.is_complex {
                    true => tree.put_array(&path, &about, shape, values),
                    false => tree.put_array(&path, &about, shape, values.iter().map(|z| z.re)),
                }
            }
        };
    let all = [l_max as usize + 1, points.len()];
    components("multipoles", "retarded multipoles", &all, &|of, i, l| of.retarded[[i, l]].value);
    components("multipoles/regularized", "multipoles less A, B and D", &all, &|of, i, l| {
        let known = &of.parameters[i];
        of.retarded[[i, l]].value - (known.divergent(l as u32) + known.c[0] * shape(1, l as u32))
    });
    for (n, name) in ["A", "B", "D"].into_iter().enumerate() {
        let about = format!("regularization parameter {name}");
        components(&format!("multipoles/{name}"), &about, &all[1..], &|of, i, _| {
            [of.parameters[i].a, of.parameters[i].b, of.parameters[i].c[0]][n]
        });
    }
}
