//! The engine through its public function, on small files written here.

mod bad_input;
mod calibration;
mod cohort;
mod layouts;
mod migration;
mod panel;
mod power;
mod reading;
mod simulations;
mod stability;
mod support;
