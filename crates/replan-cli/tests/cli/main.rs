//! End-to-end tests of the binary, one module for each subject.

mod harness;
mod usage;
