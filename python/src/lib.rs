//! `nemoloc._native`: the library's calls, in plain lists and dicts. The package around it speaks
//! pandas; `_native.pyi` has the types.

mod alternatives;
mod decision;
mod errors;
mod frames;
mod instance;
mod selector;
mod sweep;
mod work;

use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::alternatives::Alternatives;
    #[pymodule_export]
    use super::decision::Decision;
    #[pymodule_export]
    use super::instance::{Instance, Plan};
    #[pymodule_export]
    use super::selector::Selector;
    #[pymodule_export]
    use super::sweep::sweep;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// The builds that this CPU can run, the widest last. Only the baseline's answer is worth
    /// anything, since a wider build takes its own features for granted.
    #[pyfunction]
    fn runnable_builds() -> Vec<&'static str> {
        #[cfg(target_arch = "x86_64")]
        let wider = {
            macro_rules! has {
                ($($feature:tt),*) => { $(is_x86_feature_detected!($feature))&&* };
            }
            // All that x86-64-v3 and v4 may use.
            let v3 = has!("avx2", "bmi1", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")
                && has!("cmpxchg16b", "popcnt", "sse4.2");
            let v4 = v3 && has!("avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl");
            usize::from(v3) + usize::from(v4)
        };
        #[cfg(not(target_arch = "x86_64"))]
        let wider = 0;
        ["baseline", "avx2", "avx512"][..=wider].into()
    }

    #[pyfunction]
    fn command_line(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| nemoloc::exit_status(arguments))
    }
}
