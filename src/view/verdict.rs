//! What is known of a solved plan, in the planner's terms.

use crate::base::text::{counted, grouped, significant};
use crate::location::instance::Instance;
use crate::location::instance::criteria::catalogue::Dimension;
use crate::location::solve::Solved;
use crate::model::End;
use crate::model::sizes::Sizes;

/// As many as the objectives are shown with.
const DIGITS: i32 = 7;

/// Whether the plan is proven; and what its bound says, unless an enumeration has said it all.
pub fn verdict(instance: &Instance, p: Sizes, solved: &Solved) -> [String; 2] {
    let grounds = &solved.grounds;
    let status = match solved.proven {
        true if grounds.is_enumerated => {
            return ["Proven best, by enumeration.".into(), String::new()];
        }
        true => "Proven best, by a bound.",
        false => "The best found in the time given; not proven.",
    };
    let plans = plans_in_question(instance, p);
    let (claim, found, bound) = match (grounds.sole_bound, solved.bound) {
        (_, None) => return [status.into(), String::new()],
        (Some((k, bound)), _) => {
            let title = instance.criteria().objectives()[k].title(instance.unit());
            (beyond(instance, k, &title, bound), solved.plan.objectives[k], bound)
        }
        (None, Some(bound)) => {
            let claim = format!("a weighted sum below {}", rounded_toward(bound, End::Low));
            (claim, solved.value, bound)
        }
    };
    let comparison = match grounds.sole_bound.is_some() || grounds.is_raw() {
        false => format!(" This one has {}.", significant(found, DIGITS)),
        true if grounds.is_closed || found == 0.0 => String::new(),
        true => {
            format!(" The gap is {}%.", significant(100.0 * ((found - bound) / found).abs(), 2))
        }
    };
    let caveat = match grounds.is_scale_sure {
        true => "",
        false => " The best and worst plans that scale the objectives are not all proven.",
    };
    [status.into(), format!("Bound: no plan of {plans} has {claim}.{comparison}{caveat}")]
}

/// The same for a reader who has set no weights: whether another plan could do better.
pub fn plain_verdict(instance: &Instance, p: Sizes, solved: &Solved) -> String {
    let plans = plans_in_question(instance, p);
    let grounds = &solved.grounds;
    let answer = match solved.proven {
        true => {
            format!("No. It is proven that no plan of {plans} does better on these priorities.")
        }
        false => "Perhaps. This is the best plan found in the time given.".into(),
    };
    let bound = match (grounds.sole_bound, solved.bound) {
        (Some((k, bound)), Some(_)) => {
            let title = instance.criteria().objectives()[k].full_title(instance.unit());
            format!(" No plan of {plans} has {}.", beyond(instance, k, &title, bound))
        }
        (None, Some(_)) if !solved.proven => {
            let measure =
                if grounds.is_raw() { "" } else { " of the way from the worst plans to the best" };
            let claim = |percent| {
                format!(" No plan of {plans} does better by more than {percent}%{measure}.")
            };
            percent_open(solved).map(claim).unwrap_or_default()
        }
        _ => String::new(),
    };
    let caveat =
        if grounds.is_scale_sure { "" } else { " Those best and worst plans are estimates." };
    format!("{answer}{bound}{caveat}")
}

/// For a table of plans: `proven`, or how far its bound is.
pub fn brief_verdict(instance: &Instance, solved: &Solved) -> String {
    let sole = solved.grounds.sole_bound;
    match (sole, solved.bound) {
        _ if solved.proven => "proven".into(),
        (_, None) => "no bound".into(),
        (Some((k, bound)), _) => {
            let better = instance.criteria().objectives()[k].better;
            format!("at best {}", rounded_toward(bound, better))
        }
        (None, Some(_)) if solved.grounds.is_closed => "proven on an estimated scale".into(),
        (None, Some(bound)) => match percent_open(solved) {
            Some(percent) => format!("within {percent}% of the best"),
            None => format!("at best {}", rounded_toward(bound, End::Low)),
        },
    }
}

/// The gap, as a share of the value or of the range of its scale.
fn percent_open(solved: &Solved) -> Option<f64> {
    Some(percent_rounded_up(solved.gap? / solved.grounds.worst_value.unwrap_or(1.0)))
}

/// As in "4 sites within the limits".
fn plans_in_question(instance: &Instance, p: Sizes) -> String {
    let sizes = match p.only() {
        Some(p) => counted(p, "site"),
        None => format!("{} to {} sites", p.fewest, p.most),
    };
    let within = if instance.criteria().is_constrained() { " within the limits" } else { "" };
    format!("{sizes}{within}")
}

/// As in "a mean distance below 2.94 km", or "more than 900 people within 5 km".
fn beyond(instance: &Instance, objective: usize, title: &str, bound: f64) -> String {
    let objective = &instance.criteria().objectives()[objective];
    let title = lowered(title);
    let bound = rounded_toward(bound, objective.better);
    let [side, count] = match objective.better {
        End::Low => ["below", "fewer"],
        End::High => ["above", "more"],
    };
    match objective.term.definition.dimension {
        Dimension::People | Dimension::ExpectedPeople => format!("{count} than {bound} {title}"),
        Dimension::Sites if bound == "1" => format!("{count} than 1 site"),
        Dimension::Sites => format!("{count} than {bound} sites"),
        Dimension::Own => format!("a {title} {side} {bound}"),
        _ => format!("a {title} {side} {bound} {}", objective.unit(instance.unit())),
    }
}

pub fn lowered(name: &str) -> String {
    let mut letters = name.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

/// A bound stays true when it is rounded toward the better end.
fn rounded_toward(bound: f64, better: End) -> String {
    if bound.fract() == 0.0 && bound.abs() < 1e15 {
        return grouped(bound);
    }
    let last_digit = 10f64.powi(bound.abs().log10().floor() as i32 + 1 - DIGITS).min(1.0);
    let digits = (better.cost(bound) / last_digit + 1e-6).floor();
    let rounded = better.cost(digits * last_digit);
    if last_digit == 1.0 { grouped(rounded) } else { significant(rounded, DIGITS) }
}

/// To two digits, and no finer than a hundredth of a percent.
fn percent_rounded_up(share: f64) -> f64 {
    let percent = 100.0 * share;
    let steps_in_one = 10f64.powf((1.0 - percent.log10().floor()).clamp(0.0, 2.0));
    (percent * steps_in_one).ceil().max(1.0) / steps_in_one
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bound_is_shown_on_its_safe_side() {
        assert_eq!(rounded_toward(2.99999999, End::Low), "2.999999");
        assert_eq!(rounded_toward(2.00000001, End::High), "2.000001");
        assert_eq!(rounded_toward(-0.123456712, End::Low), "-0.1234568");
        assert_eq!(rounded_toward(0.3, End::Low), "0.3000000");
        assert_eq!(rounded_toward(12_345_678.9, End::Low), "12,345,678");
        assert_eq!(rounded_toward(875_247.0, End::High), "875,247");
        let shares = [0.0, 1e-7, 0.00123, 0.0341, 0.5, 2.345];
        assert_eq!(shares.map(percent_rounded_up), [0.01, 0.01, 0.13, 3.5, 50.0, 235.0]);
    }
}
