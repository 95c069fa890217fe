//! Who is covered under a plan. Every map colours the demand by this, and it reads the trips from
//! which the objectives are worked out, so it agrees with them, under capacities too.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::instance::Instance;
use super::instance::criteria::trips::Assignment;

/// Where a demand point's trip ends, among the radii.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Band {
    /// Within the least radius.
    Inner,
    /// Within a greater one.
    Outer,
    Beyond,
}

impl Band {
    /// The radii must rise.
    pub fn of<T: PartialOrd>(length: T, radii: &[T]) -> Self {
        match radii.iter().position(|radius| length <= *radius) {
            Some(0) => Self::Inner,
            Some(_) => Self::Outer,
            None => Self::Beyond,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Coverage {
    pub radii: Vec<f64>,
    /// By demand point; empty without a radius. A point that is split counts its longest trip.
    #[serde(serialize_with = "as_initials", deserialize_with = "from_initials")]
    pub bands: Vec<Band>,
}

impl Coverage {
    pub fn of(instance: &Instance, assignment: &Assignment) -> Self {
        let radii = radii(instance);
        if radii.is_empty() {
            return Self::default();
        }
        let thresholds = &instance.distances().thresholds;
        let thresholds = Vec::from_iter(radii.iter().map(|&radius| thresholds.of(radius)));
        let mut longest = vec![0f32; instance.demand().count()];
        for trip in &assignment.trips {
            let point = trip.point as usize;
            longest[point] = longest[point].max(trip.length);
        }
        let bands = longest.into_iter().map(|length| Band::of(length, &thresholds)).collect();
        Self { radii, bands }
    }
}

/// The radii that people want to be within. One that only `near` has keeps people away from sites.
pub fn radii(instance: &Instance) -> Vec<f64> {
    let is_wanted = |radius: &f64| {
        let terms = instance.statement().terms().filter(|term| term.edge() == Some(*radius));
        let mut names = terms.map(|term| term.definition.name).peekable();
        names.peek().is_none() || names.any(|name| name != "near")
    };
    instance.radii().iter().copied().filter(is_wanted).collect()
}

/// A letter for each point keeps a stored sweep small.
fn as_initials<S: Serializer>(bands: &[Band], serializer: S) -> Result<S::Ok, S::Error> {
    let initial = |band: &Band| match band {
        Band::Inner => 'i',
        Band::Outer => 'o',
        Band::Beyond => 'b',
    };
    serializer.serialize_str(&String::from_iter(bands.iter().map(initial)))
}

fn from_initials<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Band>, D::Error> {
    let band = |initial: char| match initial {
        'i' => Ok(Band::Inner),
        'o' => Ok(Band::Outer),
        'b' => Ok(Band::Beyond),
        _ => Err(serde::de::Error::custom(format!("{initial:?} is no band of coverage"))),
    };
    String::deserialize(deserializer)?.chars().map(band).collect()
}
