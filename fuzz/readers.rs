//! The file readers under libFuzzer. `fuzz/run.sh` builds and runs it.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| nemoloc::unstable::soundness::check_input(input));
