//! Small files, one for each oddity, read through the public interface.

mod account;
mod common;
mod costs;
mod dialects;
mod encodings;
mod foreign;
mod frames;
mod geojson;
mod gexf;
mod graphs;
mod json;
mod layouts;
mod lengths;
mod limits;
mod matrices;
mod memory;
mod naming;
mod numbered;
mod osrm;
mod pajek;
mod places;
mod readings;
mod sides;
mod tables;
mod workbooks;
mod workload;
