//! The fitted numbers in the first guess of a resolution. `make calibrate` fits them again.
//!
//! They decide what a run costs, and not what it promises. `first_level.rs` has their formulas.

macro_rules! calibration {
    ($($name:ident: $value:literal,)*) => {
        #[derive(Clone, Copy, Debug)]
        pub struct Calibration {
            $(pub $name: f64,)*
        }

        impl Calibration {
            pub const FITTED: Self = Self { $($name: $value,)* };

            #[cfg(test)]
            pub fn each_mut(&mut self) -> Vec<&mut f64> {
                vec![$(&mut self.$name,)*]
            }
        }
    };
}

calibration! {
    crowding_offset: 1.56,
    crowding_for_lowest: 0.55,
    crowding_for_width: 0.6,
    crowding_for_return: 1.35,
    backscatter: 0.9,
    outer_per_digit: 0.36,
    outer_for_lowest: 0.05,
    outer_per_crowding: 0.108,
    outer_for_speed: 0.01,
    outer_steepness: 0.32,
    inner_per_digit: 0.292,
    inner_for_lowest: 0.12,
    inner_per_depth: 0.12,
    inner_steepness: 0.36,
    inner_for_escape: 1.083,
    inner_for_echo: 5.0,
    inner_for_ringing: 0.15,
    ringing_on_steepness: 1.6,
    past_digits: 0.65,
    approach_digits: 2.2,
    ringing_suppression: 0.917,
    reach_for_root: 2.81,
    boundary_fraction: 1.15,
    boundary_height: 4.0,
    step_error: 0.07,
    step_fraction: 0.95,
}
