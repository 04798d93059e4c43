//! The model against plain restatements of it.

mod decimal;
mod judge;
mod naive;
mod pricing;
mod problem;
