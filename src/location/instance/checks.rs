//! What every instance must meet, whether it comes from files or from arrays.

use super::limits::LARGEST_NUMBER;
use crate::error::{Result, refuse};

fn is_in_range(number: f64) -> bool {
    (0.0..=LARGEST_NUMBER).contains(&number)
}

pub fn radii([inner, outer]: [f64; 2]) -> Result<()> {
    if !is_in_range(inner) || !is_in_range(outer) {
        refuse!(BadSetting, "⟨radii⟩ {inner},{outer}: a radius must be a number from 0 to 1e15");
    }
    if inner > outer {
        refuse!(
            BadSetting,
            "⟨radii⟩ {inner},{outer}: in the wrong order; the smaller radius comes first"
        );
    }
    Ok(())
}

pub fn unreachable(cost: Option<f64>) -> Result<()> {
    match cost.filter(|&cost| !is_in_range(cost)) {
        Some(cost) => {
            refuse!(BadSetting, "⟨unreachable⟩ {cost}: the cost must be a number from 0 to 1e15")
        }
        None => Ok(()),
    }
}

/// `what` is a population, a capacity or the like.
pub fn amount_fault(what: &str, amount: f64) -> Option<String> {
    let fault = match amount {
        _ if is_in_range(amount) => return None,
        ..0.0 => "negative",
        0.0.. => "above the limit of 1e15",
        _ => "not a number",
    };
    Some(format!("the {what} {amount} is {fault}"))
}

/// What follows the name of a pair whose cost cannot be used.
#[inline]
pub fn cost_fault(cost: f64) -> Option<String> {
    const NO_ROUTE: &str = "if there is no route, leave it blank and add ⟨unreachable⟩ COST";
    match cost {
        _ if is_in_range(cost) => None,
        ..0.0 => Some(format!("has a negative cost, {cost}; {NO_ROUTE}")),
        _ => Some(format!("costs {cost:e}, above the limit of 1e15; {NO_ROUTE}")),
    }
}

/// `as_plane` says how to have degrees that are out of range read as a plane.
pub fn position_fault([east, north]: [f64; 2], in_degrees: bool, as_plane: &str) -> Option<String> {
    let farthest = east.abs().max(north.abs());
    match in_degrees {
        _ if east.is_nan() || north.is_nan() => Some("its coordinates are not numbers".into()),
        false if farthest > LARGEST_NUMBER / 4.0 => {
            Some(format!("the coordinate {farthest:e} is too large"))
        }
        true if farthest > 360.0 => Some(format!(
            "lat {north}, lon {east} is out of range for degrees; if these are projected x,y, {as_plane}"
        )),
        true if north.abs() > 90.0 => Some(format!(
            "the latitude {north} is out of range (-90 to 90); latitude and longitude may be swapped"
        )),
        _ => None,
    }
}

pub const RADIANS: &str = "its coordinates were read as degrees, but they look like radians";

/// As degrees, radians all lie in the open sea off West Africa. Round numbers there are made up.
pub fn look_like_radians(positions: &[[f64; 2]]) -> bool {
    use std::f64::consts::{FRAC_PI_2, TAU};

    let has_many_decimals = |angle: &f64| ((angle * 1e3).round() - angle * 1e3).abs() > 1e-6;
    positions.iter().all(|[east, north]| east.abs() <= TAU && north.abs() <= FRAC_PI_2)
        && positions.iter().flatten().any(has_many_decimals)
}
