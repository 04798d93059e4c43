//! Small files, one for each oddity, read through the public interface.

mod common;
mod dialects;
mod encodings;
mod foreign;
mod gexf;
mod graphs;
mod json;
mod lengths;
mod limits;
mod matrices;
mod numbered;
mod pajek;
mod tables;
mod workload;
