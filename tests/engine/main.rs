//! The engine through its public function, on small files written here.

mod bad_input;
mod cohort;
mod migration;
mod panel;
mod power;
mod simulations;
mod stability;
mod support;
