//! Formulas in t, read from text and evaluated as Taylor series.

mod analytic;
mod disc;
mod function;
mod parse;
#[cfg(test)]
mod tests;
mod tree;

pub use tree::Formula;
