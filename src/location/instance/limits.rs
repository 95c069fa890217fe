//! The sizes past which an instance is refused, before its distances are allocated.

use crate::base::text::grouped;
use crate::error::{Result, refuse};

pub const DEMAND_POINTS: usize = 1_000_000;
pub const SITES: usize = 50_000;
/// Demand points times sites: 4 GB of distances.
pub const CELLS: usize = 1_000_000_000;
/// Squares of distances are summed in `f32`, and must not overflow it.
pub const LARGEST_NUMBER: f64 = 1e15;

pub fn check_cells(files: &str, demand: usize, sites: usize) -> Result<()> {
    if demand.saturating_mul(sites) > CELLS {
        refuse!(
            PastLimit,
            "{files}: {} demand points × {} sites is past the limit of {} pairs; merge demand \
             points or leave out sites",
            grouped(demand as f64),
            grouped(sites as f64),
            grouped(CELLS as f64)
        );
    }
    Ok(())
}
