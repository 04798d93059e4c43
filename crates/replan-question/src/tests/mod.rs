//! Tests of the public interface.

mod requests;
mod serde;
mod spec;
