//! Upper and lower bounds on the cost of a placement, and what they rule out.

pub mod sparse;
