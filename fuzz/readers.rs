//! The file readers under libFuzzer. `fuzz/run.sh` builds and runs it.

#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let [variant, bytes @ ..] = input {
        nemoloc::unstable::soundness::check(*variant, bytes);
    }
});
