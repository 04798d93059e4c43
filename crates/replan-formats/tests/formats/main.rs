//! Small files, one for each oddity, read through the public interface.

mod common;
mod encodings;
mod graphs;
mod json;
mod lengths;
mod limits;
mod matrices;
mod numbered;
mod tables;
mod workload;
