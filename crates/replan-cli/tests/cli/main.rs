//! End-to-end tests of the binary, one module for each subject.

mod batch;
mod batch_rules;
mod decompose;
mod destinations;
mod docs;
mod exports;
mod goals;
mod harness;
mod input;
mod memory;
mod model;
mod optima;
mod outputs;
mod pack;
mod plans;
mod prepare;
mod process;
mod resume;
mod rounding;
mod rules;
mod solve;
mod tables;
mod usage;
mod views;
mod workbooks;
