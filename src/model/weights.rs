//! Known weights on the objectives.

use crate::base::text::counted;
use crate::error::{Result, refuse};

pub fn check_weights(weights: &[f64], names: &[String]) -> Result<()> {
    if weights.len() != names.len() {
        refuse!(
            BadSetting,
            "⟨weights⟩ takes {} joined by commas, not {}; the objectives are {}",
            counted(names.len(), "number"),
            weights.len(),
            names.join(",")
        );
    }
    let are_in_range = weights.iter().all(|weight| (0.0..1e100).contains(weight));
    if !are_in_range || weights.iter().all(|&weight| weight == 0.0) {
        refuse!(BadSetting, "⟨weights⟩: none may be negative or infinite, and one must be above 0");
    }
    Ok(())
}
