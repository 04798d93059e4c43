//! The model against plain restatements of it.

mod decimal;
mod naive;
mod pricing;
mod problem;
