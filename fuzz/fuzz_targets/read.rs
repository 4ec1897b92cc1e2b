//! Reads arbitrary bytes as a program, a host graph and a formula.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| gpprove::read_everything(bytes));
