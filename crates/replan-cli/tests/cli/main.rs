//! End-to-end tests of the binary, one module for each subject.

mod batch;
mod decompose;
mod docs;
mod harness;
mod input;
mod outputs;
mod prepare;
mod process;
mod resume;
mod solve;
mod usage;
