//! End-to-end tests of the binary, one module for each subject.

mod batch;
mod decompose;
mod harness;
mod prepare;
mod resume;
mod usage;
