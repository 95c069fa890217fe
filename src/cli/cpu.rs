//! Which vector instructions this build uses.

const BUILT_FOR: &str = match () {
    () if cfg!(target_feature = "avx512f") => "AVX-512",
    () if cfg!(target_feature = "avx2") => "AVX2",
    () if cfg!(target_feature = "avx") => "AVX",
    () if cfg!(target_feature = "sse4.2") => "SSE4.2",
    () if cfg!(target_feature = "sse2") => "SSE2",
    () if cfg!(target_feature = "neon") => "NEON",
    () => "no vector instructions",
};

pub fn version() -> &'static str {
    let solvers = if cfg!(feature = "highs") { ", with HiGHS" } else { "" };
    format!("{} ({BUILT_FOR}{solvers})", env!("CARGO_PKG_VERSION")).leak()
}

/// How to rebuild, when the CPU has wider instructions than the build uses.
pub fn narrow_build_advice() -> Option<String> {
    #[cfg(target_arch = "x86_64")]
    let unused = [
        ("AVX-512", is_x86_feature_detected!("avx512f") && !cfg!(target_feature = "avx512f")),
        ("AVX2", is_x86_feature_detected!("avx2") && !cfg!(target_feature = "avx2")),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let unused: [(&str, bool); 0] = [];
    let (wider, _) = unused.into_iter().find(|&(_, is_unused)| is_unused)?;
    Some(format!(
        "note: this build uses {BUILT_FOR}, but the CPU has {wider}; for the same results sooner, \
         rebuild with RUSTFLAGS=\"-C target-cpu=native\""
    ))
}
