//! The program as its users run it: real processes, real MPI and real files.

mod additions;
mod commands;
mod damage;
mod examples;
mod fields;
mod files;
mod gravity;
mod inspiral;
mod interruptions;
mod large_rows;
mod launch;
mod motion;
mod ranks;
mod released;
mod resuming;
mod scripts;
mod set_up;
mod support;
mod survey;
mod testbed;
