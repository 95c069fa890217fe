//! Loops over short plans. Setting one up for an unknown length costs more than running it.

/// Calls `work` with the length, which for a short plan is then a constant, so that its loops unroll.
/// `work` must be marked to be always inlined.
#[inline(always)]
pub fn with_length(length: usize, work: impl FnOnce(usize)) {
    match length {
        3 => work(3),
        4 => work(4),
        5 => work(5),
        6 => work(6),
        _ => work(length),
    }
}
