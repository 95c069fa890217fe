//! What the Python package needs beyond the API. It is built from the same source, so this is not
//! part of the API, and changes without notice.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use ndarray::ArrayView2;

use crate::base::options::Optional;
use crate::base::progress::Callback;
pub use crate::base::text::suggestion;
pub use crate::base::threads::pool_builder;
use crate::error::refuse;
pub use crate::evolve::selector::{Selection, Selector, Survivor};
pub use crate::io::{Column, DataFrame, Frames, Shapes};
use crate::jobs::outputs::check_sweep;
use crate::jobs::sweep::{load_subject, sweep_watched};
pub use crate::location::solve::time_limit;
use crate::model::End;
use crate::subject::Subject;
pub use crate::view::map::still::of_plan as map;
use crate::{
    Alternatives, AlternativesSource, Instance, Plan, Progress, Report, Result, Sizes, Source,
    Study,
};

/// `costs` has a row for each demand point.
pub fn instance_of_frames(
    source: &Source,
    frames: Frames,
    costs: Option<ArrayView2<f64>>,
) -> Result<Instance> {
    frames.load(source, costs)
}

pub fn alternatives_of_frame(
    source: &AlternativesSource,
    frame: DataFrame,
) -> Result<Alternatives> {
    source.load_frame(&Arc::new(frame))
}

pub fn row_ids(alternatives: &Alternatives) -> &[String] {
    &alternatives.rows().ids
}

/// `p` as text, such as `4` or `3..8`; an OR-Library graph brings its own.
pub fn sizes(instance: &Instance, p: Option<&str>) -> Result<Sizes> {
    instance.sizes_or_own(p.map(str::parse).transpose()?)
}

/// The objectives in which more is better.
pub fn maximised(instance: &Instance) -> Vec<String> {
    instance
        .legend()
        .0
        .into_iter()
        .filter(|own| own.better == End::High)
        .map(|own| own.name)
        .collect()
}

/// Each objective's label, with its amount as a person reads it.
pub fn captions(instance: &Instance, plan: &Plan) -> Vec<(String, String)> {
    let legend = instance.legend();
    legend.each(|own| &own.label).into_iter().zip(legend.formatted(&plan.objectives, 4)).collect()
}

/// The name of each of a plan's sites, or its id if it has none.
pub fn site_labels(instance: &Instance, plan: &Plan) -> Vec<String> {
    let label = |site: u32| instance.sites().label(site as usize).into();
    instance.whole_plan(&plan.chosen).into_iter().map(label).collect()
}

/// Who goes where, in columns. Points and sites are indices into the instance's ids.
#[derive(Default)]
pub struct Trips {
    pub points: Vec<u32>,
    pub sites: Vec<u32>,
    pub people: Vec<f64>,
    pub distances: Vec<f32>,
    pub shares: Vec<f64>,
}

pub fn trips(instance: &Instance, plan: &Plan) -> Trips {
    let assignment = instance.assignment(&plan.chosen);
    let mut trips = Trips::default();
    for trip in &assignment.trips {
        trips.points.push(trip.point);
        trips.sites.push(assignment.sites[trip.facility as usize]);
        trips
            .people
            .push(instance.tidy(trip.part_of(instance.demand().people[trip.point as usize])));
        trips.distances.push(trip.length);
        trips.shares.push(trip.part_of(1.0));
    }
    trips
}

/// As `nemoloc sweep`: the study file fills what `study` leaves unset, and no output may replace an
/// input. Without an instance it runs on what the two name.
pub fn sweep(
    instance: Option<&Instance>,
    mut study: Study,
    config: Option<&Path>,
    mut progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<Report> {
    if instance.is_some() && study.knapsack.is_some() {
        refuse!(BadSetting, "⟨knapsack⟩ is a whole problem; leave out the instance");
    }
    if let Some(path) = config {
        study.fall_back_on(Study::read(path)?);
    }
    let subject = match instance {
        Some(instance) => Subject::Sites(instance.clone()),
        None => load_subject(&study)?,
    };
    if instance.is_none() && study.instance.is_set() {
        for warning in subject.instance().into_iter().flat_map(Instance::warnings) {
            if progress(&Progress::Warning(warning.clone())).is_break() {
                refuse!(Cancelled, "cancelled");
            }
        }
    }
    check_sweep(&subject, &study, config)?;
    sweep_watched(&subject, &study, &Callback::new(progress))?.if_written()
}

/// For each run, whether it was measured against `exact` or `best-known` values.
pub fn references(report: &Report) -> &[&'static str] {
    &report.references
}
