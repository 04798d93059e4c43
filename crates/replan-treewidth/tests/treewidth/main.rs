//! Tests of the public interface.

mod forms;
mod greedy;
mod widths;
