//! A map as an SVG file that needs no script and no other style sheet.

use std::sync::LazyLock;

use minijinja::{Environment, context};

use super::base_map::{BaseMap, Geodata};
use super::{PlanMap, geodata};
use crate::location::coverage::Coverage;
use crate::location::instance::Instance;
use crate::location::instance::places::Places;
use crate::model::Plan;
use crate::view::render::{engine, render_with};
use crate::view::service::Service;

/// A cell is a pixel here. Each is drawn once, so a large instance makes a small file.
const STILL_SIDE: f64 = 360.0;

/// For the plans of a stored sweep, of which only the places are known.
pub struct StillMaps<'a> {
    base: BaseMap,
    demand: &'a Places,
    sites: &'a Places,
}

impl<'a> StillMaps<'a> {
    /// `None` without coordinates. The last two are as in [`Geodata`].
    pub fn of(
        demand: &'a Places,
        sites: &'a Places,
        unit: &str,
        plane_scale: Option<f64>,
    ) -> Option<Self> {
        let geodata = Geodata { demand, sites, background: &[], unit, plane_scale };
        Some(Self { base: BaseMap::of(&geodata, STILL_SIDE)?, demand, sites })
    }

    /// The plan's sites are numbered in the order given.
    pub fn draw(&self, title: &str, plan: &[u32], coverage: &Coverage) -> String {
        self.draw_served(title, plan, coverage, None)
    }

    fn draw_served(
        &self,
        title: &str,
        plan: &[u32],
        coverage: &Coverage,
        service: Option<&Service>,
    ) -> String {
        static ENGINE: LazyLock<Environment> = LazyLock::new(|| engine(&[]));
        let Self { base, demand, sites } = self;
        let listed = &Vec::from_iter(plan.iter().map(|&site| (site, true)));
        let map = PlanMap { base, demand, sites, listed, coverage, service, others: &[] };
        render_with(&ENGINE, "still.svg", context! { title, own => map.layers() })
    }
}

/// Its sites are numbered in the order of the instance. `None` without coordinates.
pub fn of_plan(instance: &Instance, plan: &Plan) -> Option<String> {
    let Geodata { demand, sites, unit, plane_scale, .. } = geodata(instance, &[]);
    let maps = StillMaps::of(demand, sites, unit, plane_scale)?;
    let service = Service::of(instance, plan);
    let whole_plan = instance.whole_plan(&plan.chosen);
    Some(maps.draw_served("the plan", &whole_plan, &service.coverage, Some(&service)))
}
